// Stands in for the pattern search until ../locate exports it.
import { GigeError } from '../../common/errors';
import type { Plane, Rectangle } from '../../image/picture';
import type { Pose } from '../geometry';

export type Pattern = object;
const refuse = (): never => {
  throw new GigeError('GIGE_UNSUPPORTED', 'locating is not available yet.');
};
export const learnPattern: (reference: Plane, area: Rectangle) => Pattern = refuse;
export const findPattern: (pattern: Pattern, grey: Plane, angle: number) => Pose | undefined = refuse;
