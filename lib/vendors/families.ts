// What each vendor's cameras do differently: line names, triggers and scales. To support a new family, add a row.
// The facts come from descriptions and manuals, not from hardware.
import type { Family, LineNames, TriggerSetting } from './traits';

/** The standard's (SFNC) names for the I/O lines. The `lines` of a family replace those that differ. */
export const STANDARD_LINE_NAMES: LineNames = {
  selector: 'LineSelector',
  source: 'LineSource',
  inverter: 'LineInverter',
  inverted: 'Invert',
  ownSource: 'UserOutput',
  value: 'UserOutputValue',
  inputBits: 'LineStatusAll',
  firstInputBit: 0,
};

const numberIn = (entry: string): number => Number(/\d+$/.exec(entry)?.[0]);

/** Q4 of the lookup table is the camera's trigger, which is active low. The other terms must not mask it. */
const pulnixTrigger = (input: string, term: string): TriggerSetting['also'] => ({
  ...(input === 'pin' ? { PLC_I0: 'External_Trigger_In_Pin6' } : { PLC_I5: 'PLC_ctrl0' }),
  PLC_Q4_Variable0: term,
  PLC_Q4_Operator0: 'Or',
  PLC_Q4_Variable1: 'Zero',
  PLC_Q4_Operator1: 'Or',
  PLC_Q4_Variable2: 'Zero',
  PLC_Q4_Operator2: 'Or',
  PLC_Q4_Variable3: 'Zero',
});
const PULNIX_TIMED = { entries: /^Async/, prefer: 'AsyncProgrammable' };
const PULNIX_BY_COMMAND = { entries: /^Async/, command: 'AsyncNoShutterSET' };
const PULNIX_WIDTH_BY_COMMAND = { entries: /^PulseWidth/, command: 'PWCSET' };

const jaiTrigger = (source: string, polarity: string): TriggerSetting['also'] => ({
  'LineSource[CameraTrigger0]': source,
  'LineInverter[CameraTrigger0]': polarity,
});

/** A camera gets the traits of every row that it matches, and a later row wins. traits.ts explains the fields. */
export const FAMILIES: Family[] = [
  {
    name: 'Allied Vision and Prosilica',
    feature: 'SyncOutLevels',
    // GainRaw is "usually in dB" by every description, but counts tenths on some models. So it has no scale.
    lines: {
      selector: 'SyncOutSelector',
      source: 'SyncOutSource',
      inverter: 'SyncOutPolarity',
      ownSource: 'GPO',
      inputSelector: 'SyncInSelector',
      inputBits: 'SyncInLevels',
      outputBits: 'SyncOutLevels',
    },
  },
  {
    name: 'Allied Vision Goldeye',
    feature: 'LineOutLevels',
    lines: {
      selector: 'LineOutSelector',
      source: 'LineOutSource',
      inverter: 'LineOutPolarity',
      ownSource: 'GPO',
      inputSelector: 'LineInSelector',
      inputBits: 'LineInLevels',
      outputBits: 'LineOutLevels',
    },
  },
  {
    name: 'Basler ace, pilot and scout',
    vendor: /^Basler/i,
    feature: 'GainRaw',
    scales: {
      Gain: [
        {
          feature: 'GainRaw',
          model: /^(piA640-210|acA(640-(90|100|120)|645-100|750-30|780-75|1300-30|1600-20))g/,
          step: 0.0359,
        },
        { feature: 'GainRaw', model: /^acA(2000-50|2040-25)g/, unity: 32 },
      ],
    },
    // Only the older models need LineStatusAll, whose low half holds their outputs.
    lines: { firstInputBit: 16 },
  },
  {
    name: 'Huaray and Dahua',
    feature: 'GainRaw',
    vendor: /^(IC$|Huaray|Dahua|iRAYPLE)/i,
    scales: { Gain: [{ feature: 'GainRaw', unity: 1 }] },
    withTriggerMode: { on: { TriggerType: 'SingleFrame' }, off: { TriggerType: 'FreeRun' } },
  },
  { name: 'JAI', vendor: /^JAI/i, widthNeedsLevel: true },
  {
    name: 'JAI with the older firmware',
    vendor: /^JAI/i,
    feature: 'SoftwareTrigger0',
    without: 'TriggerMode',
    trigger: {
      feature: 'ExposureMode',
      input: 'GPIO_PortIn1',
      softLine: 'SoftwareTrigger0',
      kinds: {
        free: { entries: /^Continuous/ },
        software: { entries: /^EdgePreSelect$/, also: jaiTrigger('SoftwareTrigger0', 'ActiveHigh') },
        rising: { entries: /^EdgePreSelect$/, also: jaiTrigger('GPIO_PortIn1', 'ActiveHigh') },
        falling: { entries: /^EdgePreSelect$/, also: jaiTrigger('GPIO_PortIn1', 'ActiveLow') },
        high: { entries: /^PulseWidthControl$/, also: jaiTrigger('GPIO_PortIn1', 'ActiveHigh') },
        low: { entries: /^PulseWidthControl$/, also: jaiTrigger('GPIO_PortIn1', 'ActiveLow') },
      },
    },
    lines: { pins: /^GPIO_Port/, inverted: 'ActiveLow', userOutputs: /^SoftwareTrigger\d$/ },
  },
  {
    name: 'Pleora iPORT engine',
    feature: 'PLC_ctrl0',
    without: 'UserOutputValue',
    lines: { userOutputs: /^PLC_ctrl\d$/ },
  },
  {
    name: 'JAI Pulnix with a lookup table',
    feature: 'AsyncProgrammable',
    scales: { ExposureTime: [{ feature: 'ContinuousProgrammable' }, { feature: 'AsyncProgrammable' }] },
    trigger: {
      feature: 'ExposureMode',
      input: 'External_Trigger_In_Pin6',
      softLine: 'PLC_ctrl0',
      kinds: {
        free: { entries: /^(Off|Continuous)/ },
        software: { ...PULNIX_TIMED, also: pulnixTrigger('software', 'PLC_I5_Not') },
        rising: { ...PULNIX_TIMED, also: pulnixTrigger('pin', 'PLC_I0_Not') },
        falling: { ...PULNIX_TIMED, also: pulnixTrigger('pin', 'PLC_I0') },
        high: { entries: /^PulseWidth/, also: pulnixTrigger('pin', 'PLC_I0_Not') },
        low: { entries: /^PulseWidth/, also: pulnixTrigger('pin', 'PLC_I0') },
      },
    },
  },
  {
    name: 'JAI Pulnix with mode commands',
    feature: 'AsyncNoShutterSET',
    scales: { ExposureTime: [{ feature: 'ManualDirectShutter' }, { feature: 'AsyncDirectShutter' }] },
    trigger: {
      feature: 'ShutterMode',
      input: 'ExternalTrigger',
      kinds: {
        free: { entries: /^Manual/, command: 'ManualNoShutterSET' },
        rising: { ...PULNIX_BY_COMMAND, also: { ExternalTriggerPolarity: 'ActiveHigh' } },
        falling: { ...PULNIX_BY_COMMAND, also: { ExternalTriggerPolarity: 'ActiveLow' } },
        high: { ...PULNIX_WIDTH_BY_COMMAND, also: { ExternalTriggerPolarity: 'ActiveHigh' } },
        low: { ...PULNIX_WIDTH_BY_COMMAND, also: { ExternalTriggerPolarity: 'ActiveLow' } },
      },
    },
  },
  {
    name: 'Photonic Science',
    feature: 'PSL_TRIGGER_MODE',
    trigger: {
      feature: 'PSL_TRIGGER_MODE',
      input: 'Hardware',
      kinds: {
        free: { entries: /free_?run/i },
        software: { entries: /^(master_)?sw_trigger/i },
        rising: { entries: /rising_edge/i },
        falling: { entries: /falling_edge/i },
        high: { entries: /hw_trigger_high/i },
        low: { entries: /hw_trigger_low/i },
      },
    },
  },
  {
    name: 'Spiricon Pyrocam',
    feature: 'ChopperSpeed',
    scales: { AcquisitionFrameRate: [{ feature: 'ChopperSpeed', perEntry: numberIn }] },
    trigger: {
      feature: 'TriggerMethod',
      input: 'Pulse',
      kinds: { free: { entries: /^Chop$/ }, rising: { entries: /^Pulse$/ } },
    },
  },
  {
    name: 'Teledyne DALSA Shad-o-Box',
    feature: 'SynchronizationMode',
    vendor: /DALSA/i,
    scales: {
      ExposureTime: [
        { feature: 'FrameInterval', effect: 'only lengthens the exposure, by a blanking time in µs' },
        { feature: 'ExtendedExposure' },
      ],
      Gain: [{ feature: 'DigitalGain', perEntry: (entry) => 20 * Math.log10(entry === 'TWOX' ? 2 : 1) }],
    },
    trigger: {
      feature: 'SynchronizationMode',
      input: 'ExtTrigger',
      kinds: {
        free: { entries: /^FreeRunning$/ },
        software: { entries: /^Snapshot$/ },
        rising: { entries: /^ExtTrigger$/ },
      },
    },
  },
  {
    name: 'Teledyne DALSA Genie and Linea',
    feature: 'outputLineSource',
    lines: { source: 'outputLineSource', ownSource: 'SoftwareControlled', value: 'outputLineValue' },
  },
  { name: 'Baumer', vendor: /^Baumer/i, scales: { Gain: [{ feature: 'Gain', model: /^HXG/, unity: 1 }] } },
  { name: 'PCO', vendor: /^PCO/i, hasOneTrigger: true },
  { name: 'Point Grey before the Blackfly S', feature: 'AcquisitionFrameRateEnabled', hasOneTrigger: true },
  {
    name: 'The Imaging Source',
    vendor: /Imaging.?Source/i,
    hasOneTrigger: true,
    // The code of an entry is the frame period in steps of 100 ns.
    scales: { AcquisitionFrameRate: [{ feature: 'FPS', perEntry: (_entry, code) => 1e7 / code }] },
    lines: { inverter: 'StrobePolarity', inverted: 'ActiveLow', strobe: { StrobeOperation: 'Exposure' } },
  },
  {
    name: 'Sony block cameras by Stemmer',
    feature: 'SlowShutter',
    scales: { ExposureTime: [{ feature: 'Shutter', perEntry: (entry) => 1e6 / numberIn(entry) }] },
  },
  {
    name: 'FLIR Ax5',
    feature: 'SensorGainMode',
    scales: { Gain: [{ feature: 'SensorGainMode' }] },
  },
];
