// The shutter of the CM-030GE and CB-030GE, which counts whole lines of the sensor.
import { formatMicroseconds } from '../../common/duration';
import { ignoreRefusal } from '../../common/errors';
import type { Recipe } from '../../recipes';
import { badPlan } from '../../signals/plan-input';
import type { CameraFeatures } from '../camera-features';
import type { ExposureControl } from '../types';

/** The time of one line: 864 periods of the 40 MHz pixel clock. */
export const LINE_US = 21.6;
/** The time of a full frame, which has 511 lines. */
export const FULL_FRAME_US = 11_037.6;
const SHUTTER_LINES = { min: 2, max: 511 };

/** The newer descriptions give JAI's own features a prefix, and their old names a standard meaning. */
export function jaiName(camera: CameraFeatures, name: string): string {
  return camera.has(`JAI${name}`) ? `JAI${name}` : name;
}

/** The time that a number of lines takes. */
export const linesToMicroseconds = (lines: number): number => Number((lines * LINE_US).toFixed(1));

/** The nearest number of lines. Throws for an exposure that the shutter cannot time. */
export function exposureLines(microseconds: number): number {
  const lines = Math.round(microseconds / LINE_US);
  if (lines >= SHUTTER_LINES.min && lines <= SHUTTER_LINES.max) return lines;
  throw badPlan(
    `an exposure of ${formatMicroseconds(microseconds)} is outside the shutter's 43.2 µs to 11.037 ms. ` +
      'The mode pulse-width exposes from 21.6 µs to 2 s.',
  );
}

/** The lines of one frame in the present scan, which the camera gives as the limit of its shutter. */
export async function linesOfScan(camera: CameraFeatures): Promise<number> {
  const max = (await ignoreRefusal(camera.context.features.info(jaiName(camera, 'ExposureTimeRaw'))))?.max;
  return typeof max === 'number' && max >= SHUTTER_LINES.min
    ? Math.min(max, SHUTTER_LINES.max)
    : SHUTTER_LINES.max;
}

/** The recipe that sets the shutter to the line nearest to `exposure`, in microseconds. */
export async function shutterRecipe(camera: CameraFeatures, exposure: number): Promise<Recipe> {
  // The camera rounds down to whole lines, so the time just above the nearest line gives that line.
  const time = Math.ceil(linesToMicroseconds(exposureLines(exposure)));
  const isSameLine = Math.floor(time / LINE_US + 1e-9) === Math.floor(exposure / LINE_US + 1e-9);
  const name = jaiName(camera, 'ExposureTimeAbs');
  const { max } = await camera.context.features.info(name);
  const value = isSameLine ? Math.ceil(exposure) : time;
  // The limit itself is rounded down: 11037 stands for 511 lines.
  const limited = typeof max === 'number' && value > max && value - max < LINE_US ? max : value;
  return { [jaiName(camera, 'ShutterMode')]: 'ExposureTimeAbs', [name]: limited };
}

/** The time for which the shutter is set, in microseconds. */
export async function readExposure(camera: CameraFeatures): Promise<number> {
  const mode = await camera.read(jaiName(camera, 'ShutterMode'));
  if (mode === 'PresetShutter') {
    const denominator = /\d+$/.exec(String(await camera.read(jaiName(camera, 'PresetShutter'))));
    return denominator ? Math.min(1e6 / Number(denominator[0]), FULL_FRAME_US) : FULL_FRAME_US;
  }
  const time = mode === 'ExposureTimeAbs' ? await camera.readNumber(jaiName(camera, mode)) : undefined;
  // A camera may give 1987.2 back as 1987.
  if (time !== undefined) return linesToMicroseconds(Math.floor((time + 0.99) / LINE_US));
  const lines = await camera.readNumber(jaiName(camera, 'ExposureTimeRaw'));
  return lines === undefined ? FULL_FRAME_US : linesToMicroseconds(lines);
}

/** The exposure time with one value for each number of lines of the present scan, in any shutter mode. */
export async function inWholeLines(camera: CameraFeatures, time: ExposureControl): Promise<ExposureControl> {
  // The camera rounds down to whole lines, and its limit stands for the last one.
  const timeOf = (lines: number): number => Math.min(Math.ceil(linesToMicroseconds(lines)), time.max);
  const length = (await linesOfScan(camera)) - SHUTTER_LINES.min + 1;
  const values = Array.from({ length }, (_, index) => timeOf(SHUTTER_LINES.min + index));
  const max = values.at(-1)!;
  const value = Math.min(timeOf(Math.round((await readExposure(camera)) / LINE_US)), max);
  return { key: time.key, unit: 'us', value, min: values[0]!, max, values };
}
