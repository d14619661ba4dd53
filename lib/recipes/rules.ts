// What the standard names imply about order, switches and the stream, which descriptions often do not say.
import type { FeatureMap, FeatureValue } from '../genicam';
import { reach } from '../genicam/description/model';
import { findEntry } from '../genicam/typed-value';

/** A switch that must be at `open` for another feature to take a value. */
export interface Gate {
  name: string;
  open: FeatureValue;
  /** Whether asking for the value is asking for the switch too. An auto mode is never ended unasked. */
  implied: boolean;
}

export const REGION = ['Width', 'Height', 'OffsetX', 'OffsetY'];
export const TIMING = /^(JAI)?(ExposureTime|AcquisitionFrameRate)(Abs|Raw)?$/;
/** The connection's own. Writing one would cut off the stream, the events or control. */
export const MANAGED = /^(TLParamsLocked|GevCCP|Gev[SM]CDA|Gev[SM]CPHostPort)$/;

const FORMAT =
  /^(PixelFormat|PixelSize|PixelCoding|Binning|Decimation|PartialScan|VariablePartialScan|OBTransfer|ImageCompression|Region(Mode|Destination)|ComponentEnable|VideoMode)/;
const STREAM_SHAPE =
  /^(Width|Height|LinePitch|ChunkModeActive|ChunkEnable|GevSCPSPacketSize|DeviceStreamChannelPacketSize|AcquisitionMode)$/;
const SWITCH = /(Auto|Enabled?|Mode|Active)$/;

/** Teledyne DALSA starts its own names in lower case. */
const RATE_CONTROL_MODES = ['AcquisitionFrameRateControlMode', 'acquisitionFrameRateControlMode'];
const SHUTTER_MODES = new Map([
  ['ExposureTime', 'ExposureTimeAbs'],
  ['ExposureTimeAbs', 'ExposureTimeAbs'],
  ['ExposureTimeRaw', 'ProgrammableExposure'],
  ['PresetShutter', 'PresetShutter'],
]);
const AUTO_STEMS = new Map([
  ['ExposureTime', 'Exposure'],
  ['BalanceRatio', 'BalanceWhite'],
]);

export function gatesOf(features: FeatureMap, name: string): Gate[] {
  const bare = name.replace(/^JAI/, '');
  const stem = bare.replace(/(Abs|Raw)$/, '');
  const isRate = /^Acquisition(Frame|Line)Rate$/.test(stem);
  const shutter = SHUTTER_MODES.get(bare);
  const gates: Gate[] = [
    { name: `${AUTO_STEMS.get(stem) ?? stem}Auto`, open: 'Off', implied: isRate },
    ...['Enable', 'Enabled'].map((end) => ({ name: stem + end, open: true, implied: isRate })),
    ...(isRate
      ? RATE_CONTROL_MODES.map((mode) => ({ name: mode, open: 'Programmable', implied: true }))
      : []),
    ...(isRate ? [{ name: `${stem}Mode`, open: 'On', implied: true }] : []),
    ...(shutter
      ? ['ShutterMode', 'JAIShutterMode'].map((mode) => ({ name: mode, open: shutter, implied: true }))
      : []),
  ];
  return gates.flatMap((gate) => {
    const node = features.graph.features.has(gate.name) ? features.graph.node(gate.name) : undefined;
    const open =
      node?.kind === 'Boolean'
        ? gate.open === true
          ? true
          : undefined
        : node && findEntry(node, gate.open)?.name;
    return open === undefined ? [] : [{ ...gate, open }];
  });
}

/** Whether frames may change in size or shape, so that the stream must restart around the write. */
export function shapesStream(features: FeatureMap, name: string): boolean {
  if (FORMAT.test(name) || STREAM_SHAPE.test(name)) return true;
  const { graph } = features;
  const payload = graph.sources(['PayloadSize']);
  return (
    !graph.selectors.governs.has(name) &&
    [...reach([name], (each) => graph.holders(each))].some((each) => payload.has(each))
  );
}

export const changesRegion = (name: string): boolean => FORMAT.test(name) || REGION.includes(name);

export const Rank = {
  Selector: 0,
  Release: 1,
  Format: 2,
  Mode: 3,
  ShrinkingOffset: 4,
  Size: 5,
  Value: 6,
  Rate: 7,
  Engage: 8,
} as const;

/** A first guess at the order. What it gets wrong is tried again later. */
export function rankOf(name: string, wanted: FeatureValue, former: FeatureValue | undefined): number {
  if (FORMAT.test(name)) return Rank.Format;
  if (SWITCH.test(name)) {
    if (wanted === 'Off' || wanted === false) return Rank.Release;
    return wanted === 'On' || wanted === true || name.endsWith('Auto') ? Rank.Engage : Rank.Mode;
  }
  if (/^Offset[XY]$/.test(name) && Number(wanted) < Number(former)) return Rank.ShrinkingOffset;
  if (name === 'Width' || name === 'Height') return Rank.Size;
  return /FrameRate|LineRate/.test(name) ? Rank.Rate : Rank.Value;
}
