// How long a camera takes for a frame, from whichever of its timing features it has.
import { tolerating } from '../../common/errors';
import type { NamedFeatures } from '../feature-access';

export const TRIGGER_DELAYS = ['TriggerDelay', 'TriggerDelayAbs'];
/** Each lets AcquisitionFrameRate limit the rate. */
export const RATE_SWITCHES = [
  'AcquisitionFrameRateEnable',
  'AcquisitionFrameRateEnabled',
  'AcquisitionFrameRateMode',
];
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

/** What a trigger plan reports. A value that the camera does not give is undefined. */
export interface Timing {
  exposureUs?: number;
  delayUs?: number;
  rateHz?: number;
}

/** The delay is that of the trigger on which TriggerSelector stands. */
export async function readTiming(named: NamedFeatures): Promise<Timing> {
  return {
    exposureUs: await named.measure('us', 'ExposureTime'),
    delayUs: await named.measure('us', ...TRIGGER_DELAYS),
    rateHz: await named.measure('Hz', 'AcquisitionFrameRate'),
  };
}

/** The longest exposure that auto exposure may choose, or undefined while it is off. */
async function autoExposureLimitUs(named: NamedFeatures): Promise<number | undefined> {
  const modes = [await named.read('ExposureAuto'), await named.read('ExposureMode')];
  if (
    !/^(once|continuous|on|true|.*auto.*|.*priority)$/i.test(String(modes[0])) &&
    !/^auto/i.test(String(modes[1]))
  )
    return undefined;
  return (
    (await named.measure('us', ...AUTO_EXPOSURE_LIMITS)) ?? tolerating(named.maximum('us', 'ExposureTime'))
  );
}

/** From a trigger, or from the former frame, to the end of readout. Undefined if the camera gives no clue. */
export async function longestFrameMs(named: NamedFeatures): Promise<number | undefined> {
  const { exposureUs = 0, delayUs = 0, rateHz } = await readTiming(named);
  const exposureMs = Math.max(exposureUs, (await autoExposureLimitUs(named)) ?? 0) / 1000;
  const periodMs = (hertz = 0): number => (hertz > 0 ? 1000 / hertz : 0);

  const rateSwitch = await named.find(...RATE_SWITCHES);
  const isLimited = !rateSwitch || (await named.isOn(rateSwitch)) !== false;
  const isLineScan = /^line/i.test(String(await named.read('DeviceScanType')));
  const lineMs = Math.max(periodMs(await named.measure('Hz', ...LINE_RATES)), isLineScan ? exposureMs : 0);
  const readoutMs = Math.max(
    periodMs(await named.measure('Hz', 'ResultingFrameRate')),
    isLimited ? periodMs(rateHz) : 0,
    lineMs > 0 ? lineMs * ((await named.number('Height')) ?? 1) : 0,
  );
  const totalMs = exposureMs + Math.max(delayUs, 0) / 1000 + readoutMs;
  return totalMs > 0 ? totalMs : undefined;
}
