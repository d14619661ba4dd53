// What the standard names imply about other features and the stream, which descriptions often do not say.
import type { FeatureMap, FeatureValue } from '../genicam';
import { reachableFrom } from '../genicam/description/model';
import { findEntry } from '../genicam/typed-value';
import { RATE_SWITCHES } from '../vendors';

/** A feature that must be at `value` before another can be written, as ExposureAuto must be Off for ExposureTime. */
export interface Prerequisite {
  name: string;
  value: FeatureValue;
  /** Whether it is written although the recipe does not name it. An auto mode never is. */
  isImplied: boolean;
}

/** The features that change the limits of the region. */
export const FORMAT =
  /^(PixelFormat|PixelSize|PixelCoding|Binning|Decimation|PartialScan|VariablePartialScan|OBTransfer|ImageCompression|Region(Mode|Destination)|ComponentEnable|VideoMode)/;
const STREAM_SHAPE =
  /^(Width|Height|LinePitch|ChunkModeActive|ChunkEnable|GevSCPSPacketSize|DeviceStreamChannelPacketSize|AcquisitionMode)$/;

/** The entry of JAI's ShutterMode in which each feature sets the exposure. */
const SHUTTER_MODES = new Map([
  ['ExposureTime', 'ExposureTimeAbs'],
  ['ExposureTimeAbs', 'ExposureTimeAbs'],
  ['ExposureTimeRaw', 'ProgrammableExposure'],
  ['PresetShutter', 'PresetShutter'],
]);
const AUTO_MODES = new Map([
  ['ExposureTime', 'ExposureAuto'],
  ['BalanceRatio', 'BalanceWhiteAuto'],
]);

/** The prerequisites of a feature that this camera has. */
export function prerequisitesOf(features: FeatureMap, feature: string): Prerequisite[] {
  const prerequisites: Prerequisite[] = [];
  const add = (names: string[], wanted: FeatureValue, isImplied: boolean): void => {
    for (const name of names.filter((each) => features.graph.features.has(each))) {
      const node = features.graph.node(name);
      const value = node.kind === 'Boolean' && wanted === true ? true : findEntry(node, wanted)?.name;
      if (value !== undefined) prerequisites.push({ name, value, isImplied });
    }
  };
  const unprefixed = feature.replace(/^JAI/, '');
  const stem = unprefixed.replace(/(Abs|Raw)$/, '');
  const isRate = /^Acquisition(Frame|Line)Rate$/.test(stem);
  add([AUTO_MODES.get(stem) ?? `${stem}Auto`], 'Off', isRate);
  add(stem === 'AcquisitionFrameRate' ? RATE_SWITCHES : [`${stem}Enable`, `${stem}Enabled`], true, isRate);
  if (isRate) {
    // Teledyne DALSA starts its own names in lower case.
    add(['AcquisitionFrameRateControlMode', 'acquisitionFrameRateControlMode'], 'Programmable', true);
    if (stem === 'AcquisitionLineRate') add(['AcquisitionLineRateMode'], 'On', true);
  }
  const shutterMode = SHUTTER_MODES.get(unprefixed);
  if (shutterMode) add(['ShutterMode', 'JAIShutterMode'], shutterMode, true);
  return prerequisites;
}

/** Whether frames may change in size or shape, so that the stream must restart around the write. */
export function shapesStream(features: FeatureMap, name: string): boolean {
  if (FORMAT.test(name) || STREAM_SHAPE.test(name)) return true;
  const { graph } = features;
  const payload = graph.sources(['PayloadSize']);
  const holders = [...reachableFrom([name], (each) => graph.holders(each))];
  return !features.isSelector(name) && holders.some((each) => payload.has(each));
}
