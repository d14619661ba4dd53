// Converts the node's properties to image options. The dialog uses it too, so it must not need Node.js.
import { GigeError } from '../../lib/common/errors';
import { isBlank, isRecord, show } from '../../lib/common/values';
import { parseOptions } from '../../lib/image/options';
import type { DevelopOptions } from '../../lib/image/options';
import { parseRectangle } from '../../lib/image/picture';
import type { Rectangle } from '../../lib/image/picture';

/** The choices of the `whenBusy` property. */
export const WHEN_BUSY = ['queue', 'latest'] as const;
/** The limits of the `queueMegabytes` property. */
export const QUEUE_MEGABYTES = { min: 0, max: 4096 };

/** The options for converting one frame. */
export type Options = DevelopOptions & {
  /** Where to measure the white balance. */
  greyPatch?: Rectangle;
};

/** Properties that are options of the same name. */
const PLAIN = [
  'method',
  'output',
  'colorSpace',
  'depth',
  'quality',
  'black',
  'white',
  'levelDepth',
  'gamma',
  'flip',
  'rotate',
];

/** Takes `{x, y, width, height}`, or those four numbers as text. */
export function rectangleFrom(what: string, value: unknown): Rectangle | undefined {
  if (isBlank(value)) return undefined;
  if (typeof value !== 'string') return parseRectangle(what, value);
  const numbers = value.trim().split(/\s*[,;]\s*|\s+/);
  const [x, y, width, height] = numbers;
  if (numbers.length === 4) return parseRectangle(what, { x, y, width, height });
  throw new GigeError(
    'GIGE_BAD_OPTION',
    `${what} must be four numbers, "x, y, width, height", not ${show(value)}.`,
  );
}

function parse({ greyPatch, crop, ...rest }: Record<string, unknown>): Options {
  const options: Options = parseOptions({ ...rest, crop: rectangleFrom('the crop', crop) });
  return isBlank(greyPatch) ? options : { ...options, greyPatch: rectangleFrom('the grey patch', greyPatch) };
}

/** The options that the node's properties describe. Throws if they are invalid. */
export function optionsOf(property: (name: string) => unknown): Options {
  const gains = { red: property('redGain'), green: property('greenGain'), blue: property('blueGain') };
  return parse({
    ...Object.fromEntries(PLAIN.map((name) => [name, property(name)])),
    gains: Object.values(gains).every(isBlank) ? undefined : gains,
    resize: { width: property('width'), height: property('height') },
    crop: property('crop'),
    greyPatch: property('greyPatch'),
  });
}

/** `changes` is an object or its JSON text. A null in it gives that option its default back. */
export function withChanges(options: Options, changes: unknown): Options {
  let given = changes;
  try {
    if (typeof changes === 'string') given = JSON.parse(changes.trim());
  } catch {
    // Refused below, as text.
  }
  if (isRecord(given)) return parse({ ...options, ...given });
  throw new GigeError(
    'GIGE_BAD_OPTION',
    `the overrides must be an object such as {"gamma": 2.2}, not ${show(changes)}.`,
  );
}
