// A vendor's tool saves what it could read. Only the camera can tell which of those values are settings.
import { hasCode, tolerating } from '../../common/errors';
import type { FeatureInfo, FeatureMap, FeatureValue } from '../../genicam';
import { Status } from '../../gvcp/status';
import type { PassedOver } from './recipe-source';
import { gatesOf } from './rules';
import { withSelection } from './selection';
import { causesIn } from './stream-locks';
import type { Place } from './targets';

/** Tools print a float with six digits, which can put a value at its limit just beyond it. */
const PRINTED_PRECISION = 1e-5;

function infoAt(features: FeatureMap, { name, choices }: Place): Promise<FeatureInfo | undefined> {
  return tolerating(
    withSelection(features, (selection) => selection.select(choices).then(() => features.info(name))),
  );
}

/** Why a feature can never be written, or undefined if it may be. */
export async function kindOfNonSetting(
  features: FeatureMap,
  name: string,
): Promise<PassedOver['kind'] | undefined> {
  const { type, access, lockedBy } = await features.info(name);
  if (type === 'command') return 'commands';
  return access === 'RO' && !lockedBy ? 'read-only values' : undefined;
}

/** The limit that a float misses only by rounding, or else `value`. */
export async function withoutRounding(
  features: FeatureMap,
  place: Place,
  value: FeatureValue,
): Promise<FeatureValue> {
  if (typeof value !== 'number' || features.outline(place.name).type !== 'float') return value;
  const info = await infoAt(features, place);
  const nearest = Math.min(Math.max(value, Number(info?.min ?? value)), Number(info?.max ?? value));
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
  const info = await infoAt(features, place);
  if (info?.access !== 'RO' && info?.access !== 'NA') return false;
  const autoModes = gatesOf(features, place.name).filter(
    (gate) => !gate.implied && causesIn(info)?.includes(gate.name),
  );
  return autoModes.every((gate) => named.some(({ name }) => name === gate.name));
}
