import type { ExposureControls } from '../../profiles';
import type { Recipe } from '../../recipes';
import { formatControl } from './range';
import type { ExposureSetting } from './range';
import type { Miss } from './search';

/** Where auto exposure has ended. */
export interface ExposureResult {
  /** Whether the brightness is at the target. */
  reached: boolean;
  /** Why it is not. */
  reason?: Miss;
  /** The outcome as a sentence for people. */
  text: string;
  /** In percent of white. */
  brightness: number;
  /** Missing on a camera that counts its exposure in steps of unknown length. */
  exposureUs?: number;
  /** In the unit of the camera's feature, which `settings` names. */
  gain?: number;
  /** The recipe that sets the camera to this again. */
  settings: Recipe;
  /** Names each node whose trigger plan will replace this exposure. */
  warnings: string[];
}

const MISSES: Record<Miss, (values: string) => string> = {
  'too-dark': (values) =>
    `is too dark, at the upper limit of ${values}. Add light, open the aperture or raise a limit.`,
  'too-bright': (values) =>
    `is too bright, at the lower limit of ${values}. Dim the light, close the aperture or lower a limit.`,
  steps: (values) => `with ${values} is as near as the camera's steps allow.`,
  unsteady: (values) => `with ${values} does not settle. Choose a region in which the picture is steady.`,
};

/** The recipe that gives a camera `setting`. */
export function recipeOf({ manual, time, gain }: ExposureControls, setting: ExposureSetting): Recipe {
  return { ...manual, ...(time && { [time.key]: setting.time }), ...(gain && { [gain.key]: setting.gain }) };
}

/** The result of a search that has ended at `setting`. */
export function resultOf(
  controls: ExposureControls,
  setting: ExposureSetting,
  { brightness, target, miss }: { brightness: number; target: number; miss?: Miss },
): Omit<ExposureResult, 'warnings'> {
  const { time, gain } = controls;
  const values = [time && formatControl(time, setting.time), gain && formatControl(gain, setting.gain)]
    .filter(Boolean)
    .join(' and ');
  const outcome = miss ? `instead of ${target} % ${MISSES[miss](values)}` : `with ${values}.`;
  return {
    reached: !miss,
    ...(miss && { reason: miss }),
    text: `Brightness ${Math.round(brightness)} % ${outcome}`,
    brightness: Number(brightness.toFixed(1)),
    ...(time?.unit && { exposureUs: setting.time }),
    ...(gain && { gain: setting.gain }),
    settings: recipeOf(controls, setting),
  };
}
