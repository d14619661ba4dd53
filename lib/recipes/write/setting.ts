import type { FeatureMap, FeatureValue } from '../../genicam';
import { FORMAT, prerequisitesOf } from '../rules';
import type { SelectedFeature } from '../selection';

/** A feature of this camera, with the value that it should have. */
export interface Setting extends SelectedFeature {
  /** Its key with every selector, which is the same however the recipe spelt it. */
  id: string;
  wanted: FeatureValue;
  /** The value before the write. Undefined if it could not be read. */
  former?: FeatureValue;
  /** The recipe's key. A prerequisite that the recipe only implies has none. */
  key?: string;
  /** Whether a vendor's tool saved the value, so that it may turn out to be read-only. */
  isSaved?: boolean;
}

/** Single precision holds about seven digits. */
const FLOAT_TOLERANCE = 2e-7;
const SWITCH = /(Auto|Enabled?|Mode|Active)$/;
const WRITE_ORDER = [
  'selector',
  'unlock',
  'format',
  'mode',
  'smaller offset',
  'size',
  'value',
  'rate',
  'lock',
] as const;

/** Whether `value` is the setting's wanted value, as exactly as the camera can hold it. */
export function isWanted(features: FeatureMap, { name, wanted }: Setting, value?: FeatureValue): boolean {
  if (value === wanted) return true;
  if (typeof value !== 'number' || typeof wanted !== 'number') return false;
  return (
    features.outline(name).type === 'float' && Math.abs(value - wanted) <= Math.abs(wanted) * FLOAT_TOLERANCE
  );
}

/** Sorts by a first guess at the order that the camera needs. A write that comes too early is retried later. */
export function inWriteOrder(features: FeatureMap, settings: Setting[]): Setting[] {
  const needed = new Map(
    settings
      .flatMap(({ name }) => prerequisitesOf(features, name))
      .map(({ name, value }) => [`${name}=${value}`, name]),
  );
  const prerequisites = new Set(needed.values());
  const stageOf = ({ name, wanted, former }: Setting): (typeof WRITE_ORDER)[number] => {
    if (features.isSelector(name)) return 'selector';
    if (prerequisites.has(name)) return needed.has(`${name}=${wanted}`) ? 'unlock' : 'lock';
    if (FORMAT.test(name)) return 'format';
    if (SWITCH.test(name)) {
      if (wanted === 'Off' || wanted === false) return 'unlock';
      return wanted === 'On' || wanted === true || name.endsWith('Auto') ? 'lock' : 'mode';
    }
    if (/^Offset[XY]$/.test(name) && Number(wanted) < Number(former)) return 'smaller offset';
    if (name === 'Width' || name === 'Height') return 'size';
    return /FrameRate|LineRate/.test(name) ? 'rate' : 'value';
  };
  return WRITE_ORDER.flatMap((stage) => settings.filter((setting) => stageOf(setting) === stage));
}
