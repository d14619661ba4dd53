// How long a camera takes for a frame, from whichever of its timing features it has.
import { ignoreRefusal } from '../../common/errors';
import { convertUnit } from '../../genicam/typed-value';
import { RATE_SWITCHES } from '../../vendors';
import type { CameraFeatures } from '../camera-features';

/** The names of the trigger's delay. */
export const TRIGGER_DELAYS = ['TriggerDelay', 'TriggerDelayAbs'];
const LINE_RATES = [
  'ResultingLineRate',
  'ResultingLineRateAbs',
  'AcquisitionLineRate',
  'AcquisitionLineRateAbs',
];
const AUTO_EXPOSURE_LIMITS = [
  'AutoExposureTimeUpperLimit',
  'AutoExposureTimeAbsUpperLimit',
  'AutoExposureExposureTimeUpperLimit',
  'AutoExposureTimeMax',
  'ExposureAutoUpperLimit',
  'ExposureAutoMaxValue',
  'ExposureAutoMax',
];

/** The delay is that of the selected trigger. A value that the camera does not give is undefined. */
export async function readTiming(
  camera: CameraFeatures,
): Promise<{ exposureUs?: number; delayUs?: number; rateHz?: number }> {
  return {
    exposureUs: await camera.readInUnit('us', 'ExposureTime'),
    delayUs: await camera.readInUnit('us', ...TRIGGER_DELAYS),
    rateHz: await camera.readInUnit('Hz', 'AcquisitionFrameRate'),
  };
}

/** The longest exposure that auto exposure may choose, or undefined while it is off. */
async function autoExposureLimitUs(camera: CameraFeatures): Promise<number | undefined> {
  const isAuto =
    /^(once|continuous|on|true|.*auto.*|.*priority)$/i.test(String(await camera.read('ExposureAuto'))) ||
    /^auto/i.test(String(await camera.read('ExposureMode')));
  if (!isAuto) return undefined;
  const limit = await camera.readInUnit('us', ...AUTO_EXPOSURE_LIMITS);
  if (limit !== undefined) return limit;
  const tree = await ignoreRefusal(camera.context.settings.describe({ names: ['ExposureTime'] }));
  const { max, unit = 'us' } = tree?.features.ExposureTime ?? {};
  return max === undefined ? undefined : convertUnit(Number(max), unit, 'us');
}

/** From a trigger, or from the former frame, to the end of readout. Undefined if the camera gives no clue. */
export async function longestFrameMs(camera: CameraFeatures): Promise<number | undefined> {
  const { exposureUs = 0, delayUs = 0, rateHz } = await readTiming(camera);
  const exposureMs = Math.max(exposureUs, (await autoExposureLimitUs(camera)) ?? 0) / 1000;
  const periodMs = (hertz = 0): number => (hertz > 0 ? 1000 / hertz : 0);

  const rateSwitch = await camera.find(...RATE_SWITCHES);
  const isLimited = !rateSwitch || (await camera.isOn(rateSwitch)) !== false;
  const isLineScan = /^line/i.test(String(await camera.read('DeviceScanType')));
  const lineMs = Math.max(
    periodMs(await camera.readInUnit('Hz', ...LINE_RATES)),
    isLineScan ? exposureMs : 0,
  );
  const readoutMs = Math.max(
    periodMs(await camera.readInUnit('Hz', 'ResultingFrameRate')),
    isLimited ? periodMs(rateHz) : 0,
    lineMs > 0 ? lineMs * ((await camera.readNumber('Height')) ?? 1) : 0,
  );
  const totalMs = exposureMs + Math.max(delayUs, 0) / 1000 + readoutMs;
  return totalMs > 0 ? totalMs : undefined;
}
