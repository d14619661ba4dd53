// Finds the features with which the host can set a camera's exposure time and gain.
import { GigeError, isLinkError, toGigeError } from '../common/errors';
import type { FeatureDescription, Recipe } from '../recipes';
import { prerequisitesOf } from '../recipes/rules';
import { traitsOf } from '../vendors';
import type { CameraFeatures } from './camera-features';
import { jaiName } from './jai/shutter';
import { entryAmong } from './standard/match-entries';
import type { ExposureControl, ExposureControls } from './types';

const BY_WIDTH = /Width|PWC|TriggerControlled/i;
const SEQUENCE_SWITCHES = ['SequencerMode', 'SequenceEnable'];
/** The entries of GainSelector that brighten the whole picture, best first. */
const OVERALL_GAINS = ['All', 'AnalogAll', 'SensorAll', 'SensorAnalog', 'Analog', 'DigitalAll', 'Digital'];
/** A greater maximum is that of the register, and says nothing about the camera. */
const LARGEST_GAIN = 2 ** 24;

const unavailable = (message: string): GigeError =>
  new GigeError('GIGE_UNAVAILABLE', `auto exposure cannot work ${message}`);

/** Throws in a mode in which the exposure time's feature has no effect. */
async function assertTimed(camera: CameraFeatures, isTriggered: () => Promise<boolean>): Promise<void> {
  const { trigger, hasOneTrigger } = traitsOf(camera.context.features.description);
  const mode = String(await camera.read(trigger?.feature ?? jaiName(camera, 'ExposureMode')));
  const isByWidth =
    BY_WIDTH.test(mode) ||
    [trigger?.kinds.high, trigger?.kinds.low].some((kind) => kind?.entries.test(mode)) ||
    (hasOneTrigger && (await camera.read('TriggerSelector')) === 'ExposureActive');
  if (isByWidth && (await isTriggered()))
    throw unavailable("in pulse-width mode, where the trigger's pulse sets the exposure. Use the mode edge.");
  const sequencer = await camera.find(...SEQUENCE_SWITCHES);
  if (/Sequen/i.test(mode) || (sequencer && (await camera.isOn(sequencer))))
    throw unavailable('in a sequence, whose steps have their own exposure and gain. Use the mode edge.');
}

/** The first of `keys` that is a number on this camera, or else why the first is not. */
async function describeFirst(
  camera: CameraFeatures,
  keys: string[],
): Promise<FeatureDescription | GigeError> {
  let refusal: GigeError | undefined;
  for (const key of keys) {
    try {
      const found = (await camera.context.settings.describe({ names: [key] })).features[key]!;
      if (found.access !== 'NI' && ['integer', 'float'].includes(found.type)) return { ...found, key };
    } catch (error) {
      if (isLinkError(error)) throw error;
      refusal ??= toGigeError(error);
    }
  }
  return refusal ?? new GigeError('GIGE_UNKNOWN_FEATURE', `there is no feature "${keys[0]}".`);
}

/** Undefined for a feature that cannot be read and set now. */
function controlOf(feature: FeatureDescription, unit?: ExposureControl['unit']): ExposureControl | undefined {
  const { key = feature.name, access, lockedBy, type, value, increment, validValues } = feature;
  const values = validValues
    ?.map(Number)
    .filter(Number.isFinite)
    .sort((a, b) => a - b);
  const [min, max] = [Number(values?.[0] ?? feature.min), Number(values?.at(-1) ?? feature.max)];
  if ((access !== 'RW' && !lockedBy) || typeof value !== 'number' || !(min <= max)) return undefined;
  const isWhole = type === 'integer' && key.startsWith(feature.name);
  return { key, unit, value, min, max, step: Number(increment ?? isWhole) || undefined, values };
}

async function findGain(camera: CameraFeatures): Promise<{ gain?: ExposureControl; manual: Recipe }> {
  const entry = entryAmong(await camera.choices('GainSelector'), ...OVERALL_GAINS);
  const plain = await describeFirst(camera, ['Gain', 'GainAbs', 'GainRaw', 'GainAll']);
  if (plain instanceof GigeError) return { manual: {} };
  const isSelected = entry && plain.selectors.includes('GainSelector');
  const feature = isSelected ? await describeFirst(camera, [`${plain.key}[${entry}]`]) : plain;
  if (feature instanceof GigeError) return { manual: {} };
  const gain = controlOf(feature, /^db$/i.test(feature.unit ?? '') ? 'dB' : undefined);
  const autoKey = camera.keyOf('GainAuto', entry);
  const hasAuto = (await camera.read(autoKey)) !== undefined;
  return {
    gain: gain && gain.max < LARGEST_GAIN ? gain : undefined,
    manual: hasAuto ? { [autoKey]: camera.switchValue('GainAuto', false) } : {},
  };
}

/** What switches the camera's own auto exposure off, and its shutter to the feature `name`. */
async function manualShutter(camera: CameraFeatures, name: string): Promise<Recipe> {
  const recipe: Recipe = {};
  const mode = await camera.read('ExposureMode');
  const timed = entryAmong(await camera.choices('ExposureMode'), 'Timed', 'Manual');
  if (timed && /^(Off|Auto.*)$/i.test(String(mode))) recipe.ExposureMode = timed;
  for (const { name: other, value } of prerequisitesOf(camera.context.features, name))
    if ((await camera.read(other)) !== undefined) recipe[other] = value;
  if (!('ExposureAuto' in recipe) && (await camera.read('ExposureAuto')) !== undefined)
    Object.assign(
      recipe,
      await camera.offered({ ExposureAuto: 'Manual' }),
      await camera.offered({ ExposureAuto: 'Off' }),
    );
  return recipe;
}

/** Throws if the host cannot set the exposure of this camera, or not in its present mode. */
export async function readExposureControls(
  camera: CameraFeatures,
  isTriggered: () => Promise<boolean>,
): Promise<ExposureControls> {
  await assertTimed(camera, isTriggered);
  const feature = await describeFirst(camera, ['ExposureTime', 'ExposureTimeAbs', 'ExposureTimeRaw']);
  if (feature instanceof GigeError)
    throw new GigeError('GIGE_UNSUPPORTED', `auto exposure cannot set this camera: ${feature.message}`);
  const isInMicroseconds =
    feature.key !== 'ExposureTimeRaw' && /^([uµμ]s.*|micro.*)?$/i.test(feature.unit ?? '');
  const time = controlOf(feature, isInMicroseconds ? 'us' : undefined);
  const { gain, manual: manualGain } = await findGain(camera);
  const manual = { ...(await manualShutter(camera, feature.name)), ...manualGain };
  const isManual = Object.keys(await camera.changesIn(manual)).length === 0;
  if (isManual && (!time || feature.access !== 'RW') && !feature.lockedBy?.includes('TLParamsLocked')) {
    const causes = (feature.lockedBy ?? feature.dependsOn ?? []).join(' and ');
    throw unavailable(`while ${feature.name} cannot be set${causes && `, which depends on ${causes}`}.`);
  }
  return { manual, time, gain };
}
