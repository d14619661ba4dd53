// What a message asks of the action auto-exposure. The dialog uses the constants too.
import { EXPOSURE_OPTIONS } from '../../lib/camera/exposure/options';
import type { ExposureOptions } from '../../lib/camera/exposure/options';
import { didYouMean } from '../../lib/common/suggest';
import { isBlank, isRecord, oneOf, onlyKeys } from '../../lib/common/values';
import { fromJson, spelt } from '../../lib/signals/plan-input';

/** The choices of the property `mode`. The first is the default. */
export const EXPOSURE_MODES = ['once', 'continuous', 'off'] as const;

/** The node's properties for auto exposure. */
export type ExposureProperties = ExposureOptions & { mode?: string };

const KEYS = ['mode', ...EXPOSURE_OPTIONS] as const;

/** Any other payload, such as a timestamp, a frame or another node's result, only starts the action. */
function overridesIn(payload: unknown): Record<string, unknown> {
  if (payload === false) return { mode: 'off' };
  const value =
    typeof payload === 'string' && /^\s*\{/.test(payload) ? fromJson('the payload', payload) : payload;
  if (typeof value === 'string') return { mode: spelt(EXPOSURE_MODES, value) };
  if (!isRecord(value)) return {};
  const isMeant = (key: string): boolean => spelt(KEYS, key) !== undefined || didYouMean(key, KEYS) !== '';
  // A recipe's keys begin with a capital, and Gain is not a misspelt maxGain.
  if (!Object.keys(value).some((key) => /^[a-z]/.test(key) && isMeant(key))) return {};
  onlyKeys('auto exposure', value, KEYS);
  return value;
}

/** The node's properties, with what the payload overrides. */
export function exposureRequest(
  properties: ExposureProperties,
  payload: unknown,
): { mode: (typeof EXPOSURE_MODES)[number]; options: ExposureOptions } {
  const overrides = overridesIn(payload);
  const { mode, ...options } = Object.fromEntries(
    KEYS.map((key) => [key, overrides[key] ?? properties[key]]),
  );
  return { mode: oneOf('The mode', isBlank(mode) ? EXPOSURE_MODES[0] : mode, EXPOSURE_MODES), options };
}
