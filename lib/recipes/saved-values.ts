// A vendor's tool saves what it could read. Only the camera can tell which of those values are settings.
import { hasCode, tolerating } from '../common/errors';
import type { FeatureInfo, FeatureMap, FeatureValue } from '../genicam';
import { Status } from '../gvcp/status';
import type { PassedOver } from './files/recipe-source';
import { gatesOf } from './rules';
import { withSelection } from './selection';
import type { Selection } from './selection';
import { causesIn } from './stream-locks';
import type { Place } from './targets';

/** Tools print a float with six digits, which can put a value at its limit just beyond it. */
const PRINTED_PRECISION = 1e-5;

/** The feature as it is under the selectors of `place`. Undefined if the camera refuses those. */
export function infoAt(
  features: FeatureMap,
  selection: Selection,
  { name, choices }: Place,
): Promise<FeatureInfo | undefined> {
  return tolerating(selection.select(choices).then(() => features.info(name)));
}

/** Why a feature can never be written, or undefined if it may be. */
export function kindOfNonSetting({ type, access, lockedBy }: FeatureInfo): PassedOver['kind'] | undefined {
  if (type === 'command') return 'commands';
  return access === 'RO' && !lockedBy ? 'read-only values' : undefined;
}

/** The limit that a float misses only by rounding, or else `value`. */
export function withoutRounding({ type, min, max }: FeatureInfo, value: FeatureValue): FeatureValue {
  if (typeof value !== 'number' || type !== 'float') return value;
  const nearest = Math.min(Math.max(value, Number(min ?? value)), Number(max ?? value));
  return Math.abs(nearest - value) <= Math.abs(value) * PRINTED_PRECISION ? nearest : value;
}

/**
 * Whether a write failed with `error` because the feature is read-only in the modes that the file has set. A
 * feature that the model lacks is not, nor one that an auto mode holds which is missing from `named`.
 */
export async function isReadOnlyNow(
  features: FeatureMap,
  place: Place,
  error: unknown,
  named: Place[],
): Promise<boolean> {
  if (hasCode(error, 'GIGE_REFUSED')) return error.status === Status.WriteProtected;
  if (!hasCode(error, 'GIGE_NOT_WRITABLE', 'GIGE_LOCKED', 'GIGE_UNAVAILABLE')) return false;
  const info = await withSelection(features, (selection) => infoAt(features, selection, place));
  if (info?.access !== 'RO' && info?.access !== 'NA') return false;
  const autoModes = gatesOf(features, place.name).filter(
    (gate) => !gate.implied && causesIn(info)?.includes(gate.name),
  );
  return autoModes.every((gate) => named.some(({ name }) => name === gate.name));
}
