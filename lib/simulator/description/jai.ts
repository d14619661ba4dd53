import { CLEAR_CODES, LIMITS, SOURCE_CODES } from '../../signals/cross-point';
import { COMMAND_SOURCES } from '../gpio/gpio';
import type { Setup } from '../options';
import { Mode, PRESETS, SEQUENCE_STEPS, Shutter, TestImage } from '../sensor/frame-settings';
import { CAMERA_EVENTS } from '../sensor/sensor';
import * as common from './common';
import { counted, numbered, tag } from './xml-writer';
import type { RegisterRef, Traits, XmlWriter } from './xml-writer';

const GENERATORS = numbered('PulseGenerator', 4);
const TIMING_SOURCES = counted(['LVAL', 'DVAL', 'FVAL', 'EEN']);
const OLDER_SOURCES = {
  ...TIMING_SOURCES,
  ...counted(['GPIO_PortIn1', 'GPIO_PortIn2'], SOURCE_CODES.optIn1),
  ...counted(numbered('SoftwareTrigger', 4), SOURCE_CODES.soft0),
  ...counted(GENERATORS, SOURCE_CODES.pulse0),
  Off: SOURCE_CODES.off,
};
const NEWER_SOURCES = {
  ...counted(['Line5', 'Line6'], SOURCE_CODES.optIn1),
  ...counted(numbered('UserOutput', 4), SOURCE_CODES.soft0),
  ...counted(GENERATORS, SOURCE_CODES.pulse0),
  ...counted(['Action1', 'Action2'], COMMAND_SOURCES.action1),
};
/** A line's value times 4 is the distance of its selector register from that of trigger 0. */
const OLDER_LINES = {
  ...counted(['CameraTrigger0', 'CameraTrigger1']),
  ...counted(['GPIO_Port1', 'GPIO_Port2'], 4),
  ...counted([...GENERATORS, 'TimeStampReset'], 12),
};

function writeScan(xml: XmlWriter): void {
  const scans = counted(['FullFrame', 'Partial_2_3', 'Partial_1_2', 'Partial_1_4', 'Partial_1_8']);
  const binning = xml.register('BinningInUse', { key: 'binning', access: 'RO' });
  const locked = xml.formula('ScanLocked', `SizingLocked || ${binning} = 2`);
  xml.enumeration('PartialScan', 'partialScan', 'Reads fewer lines. Not with binning.', scans, { locked });
  xml.enumeration('OBTransferMode', 'opticalBlack', 'Adds the covered pixels to the picture.', common.OFF_ON);
}

function writeExposure(xml: XmlWriter, newer: boolean): void {
  const prefix = newer ? 'JAI' : '';
  const onlyIn = (name: string, shutter: number): Traits =>
    newer ? { locked: xml.formula(`${name}Locked`, `JAIShutterModeReg <> ${shutter}`) } : {};
  const rates = counted(['fpsNormal', 'fps1_2', 'fps1_4', 'fps1_8']);
  xml.enumeration(`${prefix}AcquisitionFrameRate`, 'rateDivider', 'Divides the frame rate.', rates);
  xml.enumeration(`${prefix}ExposureMode`, 'mode', 'The operating mode.', {
    Continuous: Mode.Continuous,
    EdgePreSelect: Mode.Edge,
    PulseWidthControl: Mode.PulseWidth,
    SequentialEPSTrigger: Mode.Sequence,
    DelayedReadoutEPSTrigger: Mode.DelayedEdge,
    DelayedReadoutPWCTrigger: Mode.DelayedPulseWidth,
  });
  xml.enumeration(`${prefix}ShutterMode`, 'shutterMode', 'Which feature sets the exposure time.', {
    PresetShutter: Shutter.Preset,
    ProgrammableExposure: Shutter.Lines,
    ExposureTimeAbs: Shutter.Absolute,
  });
  const presets = counted(['Off', ...PRESETS.map((divisor) => `Shutter_${divisor}`)]);
  const presetLock = onlyIn('Preset', Shutter.Preset);
  xml.enumeration(`${prefix}PresetShutter`, 'presetShutter', 'A fraction of a second.', presets, presetLock);
  const max = xml.register('ExposureLinesMax', 'exposureLinesMax');
  const raw = { max, ...onlyIn('Raw', Shutter.Lines) };
  xml.integer(`${prefix}ExposureTimeRaw`, 'exposureLines', 'In lines of 21.6 us.', raw);
  const absolute = { unit: 'us', ...onlyIn('Absolute', Shutter.Absolute) };
  const tip = 'Rounded down to whole lines.';
  if (newer) xml.integer('JAIExposureTimeAbs', 'exposureUs', tip, absolute);
  // JAI's older files have it as an integer or as a float, and Aravis opens only the latter.
  xml.float(newer ? 'ExposureTime' : 'ExposureTimeAbs', 'exposureUs', tip, 1, absolute);
}

function writeOlderGpio(xml: XmlWriter): void {
  const { source, inverter } = common.routeParts('route.trigger0', ['LineSelector', 4]);
  xml.selector('LineSelector', 'Selects an output of the cross-point switch.', OLDER_LINES);
  xml.enumeration('LineSource', source, 'What drives it.', OLDER_SOURCES);
  xml.enumeration('LineInverter', inverter, 'Its polarity.', counted(['ActiveHigh', 'ActiveLow']));
}

function writeGenerators(xml: XmlWriter, newer: boolean): void {
  xml.category('PulseGenerators');
  xml.enumeration('ClockSource', 'clockSource', 'What feeds the divider.', counted(['MHz25', 'PixelClock']));
  const divisor = xml.converter('IntConverter', 'ClockPreScaler', 'clockDivider', 'FROM - 1', 'TO + 1');
  const range = tag('Min', LIMITS.divide.min) + tag('Max', LIMITS.divide.max);
  const preScaler = tag('Streamable', 'Yes') + tag('pValue', divisor) + range;
  xml.feature('Integer', 'ClockPreScaler', 'Divides the clock of all four generators.', preScaler);
  xml.selector('PulseGeneratorSelector', 'Selects a pulse generator.', counted(GENERATORS));
  const field = (name: string): RegisterRef => ({
    key: `pulse0.${name}`,
    by: ['PulseGeneratorSelector', 20],
  });
  xml.integer('PulseGeneratorLength', field('length'), 'Ticks of a cycle.');
  xml.integer('PulseGeneratorStartPoint', field('start'), 'The tick at which the output rises.');
  xml.integer('PulseGeneratorEndPoint', field('end'), 'The tick at which it falls.');
  xml.integer('PulseGeneratorRepeatCount', field('repeat'), 'Cycles after each start; 0 is endless.');
  const { free, high, low, rising, falling } = CLEAR_CODES;
  const edges = { RisingEdge: rising, FallingEdge: falling };
  const tip = 'What starts the counter.';
  const olderModes = { FreeRun: free, HighLevel: high, LowLevel: low, ...edges };
  if (!newer) return xml.enumeration('PulseGeneratorClear', field('clear'), tip, olderModes);
  const newerModes = { Off: free, LevelHigh: high, LevelLow: low, ...edges };
  xml.enumeration('PulseGeneratorClearActivation', field('clear'), tip, newerModes);
  const { source, inverter } = common.routeParts('route.pulse0', ['PulseGeneratorSelector', 4]);
  const sources = {
    Off: SOURCE_CODES.off,
    ...counted(['LVAL', 'DVAL', 'FVAL', 'ExposureActive']),
    ...NEWER_SOURCES,
  };
  xml.enumeration('PulseGeneratorClearSource', source, 'What drives its clear input.', sources);
  xml.boolean('PulseGeneratorClearInverter', inverter, 'Makes its clear input active low.');
}

function writeSequence(xml: XmlWriter, newer: boolean): void {
  xml.category('SequenceAcquisition');
  if (newer)
    xml.enumeration('SequenceMode', 'sequenceMode', 'Each trigger takes the next step.', common.OFF_ON);
  xml.selector('SequenceSelector', 'Selects a step.', counted(numbered('Sequence', SEQUENCE_STEPS, 1)));
  const field = (name: string): RegisterRef => ({ key: `step0.${name}`, by: ['SequenceSelector', 4] });
  xml.integer('SequenceExposureTimeRaw', field('exposureLines'), 'Its exposure, in lines.');
  xml.integer('SequenceMasterGain', field('gain'), 'Its gain, as GainRaw.');
  xml.integer('SequenceROISizeX', field('width'), 'Its width.');
  xml.integer('SequenceROISizeY', field('height'), 'Its height.');
  xml.integer('SequenceROIOffsetX', field('offsetX'), 'Its first column.');
  xml.integer('SequenceROIOffsetY', field('offsetY'), 'Its first line.');
  xml.integer('SequenceRepetitions', 'sequenceRepetitions', 'Passes through the steps; 0 is endless.');
  xml.integer('SequenceEndingPosition', 'sequenceEnd', 'The last step, counted from 1.');
  xml.command('SequenceSaveCommand', 'sequenceSave', 'Confirms the steps.');
  xml.command('SequenceResetCommand', 'sequenceReset', 'Goes back to the first step.');
}

function writeEvents(xml: XmlWriter): void {
  xml.category('EventGeneration');
  const events = ['AcquisitionTrigger', ...common.FRAME_EVENTS];
  xml.selector('EventSelector', 'Selects an event.', counted(events));
  const place: RegisterRef = { key: 'event.Trigger', by: ['EventSelector', 4] };
  xml.enumeration('EventNotification', place, 'Whether it is sent.', counted(['Off', 'GigEVisionEvent']));
  ['Trigger', 'StartOfExposure', 'EndOfExposure', 'StartOfTransfer', 'EndOfTransfer'].forEach((name, i) =>
    xml.boolean(`GevEvent${name}`, `event.${CAMERA_EVENTS[i]}`, `Whether ${events[i]} is sent.`),
  );
}

/** Writes the features of the CM-030GE and CB-030GE, under the names of either generation of JAI's XML. */
export function writeJai(xml: XmlWriter, setup: Setup): void {
  const newer = setup.generation === 'newer';
  common.writeImage(xml, setup, () => writeScan(xml));
  xml.enumeration('TestImageSelector', 'testImage', 'A ramp in place of the picture.', {
    Off: TestImage.Off,
    ...counted(['HorizontalRampScale', 'VerticalRampScale', 'MovingRampScale'], TestImage.HorizontalRamp),
  });
  common.writeAcquisition(xml, setup);
  writeExposure(xml, newer);
  if (newer) {
    const sources = { NotConnected: SOURCE_CODES.off, Software: COMMAND_SOURCES.software, ...NEWER_SOURCES };
    common.writeTriggers(xml, ['FrameStart', 'TransferStart'], sources);
    const { inverter } = common.routeParts('route.trigger0', ['TriggerSelector', 4]);
    xml.boolean('TriggerSourceInverter', inverter, 'Inverts its source.');
  }
  xml.category('AnalogControls');
  xml.integer('GainRaw', 'gain', 'In steps of 0.0358 dB.');
  xml.integer('BlackLevelRaw', 'blackLevel', 'The black level, on a scale to 1023.');

  xml.category('DigitalIO');
  const lineSources = { Off: SOURCE_CODES.off, ExposureActive: SOURCE_CODES.een, ...NEWER_SOURCES };
  if (newer) common.writeLines(xml, setup, lineSources);
  else writeOlderGpio(xml);
  numbered('SoftwareTrigger', 4).forEach((name, i) =>
    xml.integer(name, `soft${i}`, 'A level that software sets.'),
  );
  common.writeUserOutputs(xml);
  writeGenerators(xml, newer);
  writeSequence(xml, newer);
  writeEvents(xml);
  if (newer) common.writeActions(xml);
}
