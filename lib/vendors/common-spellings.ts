// Vendors' other words for the standard's, best first. They are tried on every camera.
// What holds for one family only, such as the features of its I/O lines, is in families.ts.

/** The standard names that a recipe may use on any camera. A synonym counts only if its unit is known. */
export const QUANTITIES = [
  {
    name: 'ExposureTime',
    unit: 'us',
    synonyms: [
      'ExposureTimeAbs',
      'JAIExposureTimeAbs',
      'ExposureTimeUs',
      'Exposure',
      'IntegrationTime',
      'ExposureTimeRaw',
      'JAIExposureTimeRaw',
    ],
  },
  {
    name: 'ResultingFrameRate',
    unit: 'Hz',
    synonyms: [
      'ResultingFrameRateAbs',
      'AcquisitionResultingFrameRate',
      'mvResultingFrameRate',
      'CurrentAcquisitionFrameRate',
    ],
  },
  { name: 'Gain', unit: 'dB', synonyms: ['GainAbs', 'GainRaw', 'GainAll'] },
  {
    name: 'AcquisitionFrameRate',
    unit: 'Hz',
    synonyms: [
      'AcquisitionFrameRateAbs',
      'JAIAcquisitionFrameRate',
      'FrameRate',
      'FPS',
      'AcquisitionFrameRateRaw',
    ],
  },
];

/** Each lets AcquisitionFrameRate limit the rate. */
export const RATE_SWITCHES = [
  'AcquisitionFrameRateEnable',
  'AcquisitionFrameRateEnabled',
  'AcquisitionFrameRateMode',
  'mvAcquisitionFrameRateEnable',
];
/** Features that are true while the camera would take a trigger, in place of AcquisitionStatus. */
export const READY_FLAGS = ['TriggerArmed'];

/** The entries of LineSource for the timing signals that a plan may name. */
export const LINE_SOURCES: Record<string, string[]> = {
  een: ['ExposureActive', 'Exposing', 'ExposureStartActive', 'Strobe', 'FlashActive', 'Expose'],
  fval: ['ReadoutActive', 'FrameReadout', 'Readout', 'FrameActive'],
  lval: ['LineActive'],
};
/** The entries of TriggerSource that are input lines. */
export const INPUT_LINES = [/^Line_?(In)?\d+$/i, /^(Ext|Hardware|Opto|GPI|In(put)?_?\d|TriggerIn)/i];
/** Features that are one input line each, on cameras that have no line selector. */
export const INPUT_FEATURE = /^(GPI|GPIn(put)?|(GeneralPurpose|Digital)In(put)?)_?\d*$|^Line\d+(?=Status$)/i;
/** Features that are one output line each. */
export const OUTPUT_FEATURE = /^(GPO|GPOut(put)?|(GeneralPurpose|Digital)Out(put)?)_?\d*$/i;
