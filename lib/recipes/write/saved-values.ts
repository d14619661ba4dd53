// A vendor's tool saves what it could read. Only the camera can tell which of those values are settings.
import { hasCode } from '../../common/errors';
import type { FeatureInfo, FeatureMap, FeatureValue } from '../../genicam';
import { Status } from '../../gvcp/status';
import type { PassedOver } from '../files/recipe-source';
import { prerequisitesOf } from '../rules';
import { withSelection } from '../selection';
import type { SelectedFeature } from '../selection';
import { causesIn } from '../stream-locks';

/** Tools print a float with six digits, which can put a value at its limit just beyond it. */
const PRINTED_PRECISION = 1e-5;

/** Why a feature can never be written, or undefined if it may be. */
export function whyNeverWritable({ type, access, lockedBy }: FeatureInfo): PassedOver['kind'] | undefined {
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
 * Whether a write failed because the feature is read-only in the modes that the file has set. That does not
 * hold for a feature that the model lacks, nor for one that is locked by an auto mode that the file does not set.
 */
export async function isReadOnlyNow(
  features: FeatureMap,
  feature: SelectedFeature,
  error: unknown,
  recipe: SelectedFeature[],
): Promise<boolean> {
  if (hasCode(error, 'GIGE_REFUSED')) return error.status === Status.WriteProtected;
  if (!hasCode(error, 'GIGE_NOT_WRITABLE', 'GIGE_LOCKED', 'GIGE_UNAVAILABLE')) return false;
  const info = await withSelection(features, (selection) => selection.info(feature));
  if (info?.access !== 'RO' && info?.access !== 'NA') return false;
  const autoModes = prerequisitesOf(features, feature.name).filter(
    (mode) => !mode.isImplied && causesIn(info)?.includes(mode.name),
  );
  return autoModes.every((mode) => recipe.some(({ name }) => name === mode.name));
}
