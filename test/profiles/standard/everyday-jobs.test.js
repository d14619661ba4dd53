// Seven everyday jobs on each GigE description of the corpus. What each must come to is written here in the camera's
// own feature names. Those go to a second camera without profile or recipe, and the two memories must be the same.
const assert = require('node:assert/strict');
const { GIGE_FILES, corpusCamera } = require('../../support/described-camera');
const { needs } = require('../../support/needs');

/** The camera has no such ability, and the job must say so. */
const NONE = { error: /this camera has no|no feature/ };
/** The camera has the quantity only in steps of unknown worth, which must not be passed off as µs or dB. */
const raw = (feature) => ({ error: new RegExp(`Use ${feature}\\b`), isRaw: true });
/** The camera may have the ability, but the job cannot reach it. */
const left = (feature) => ({ error: new RegExp(`see ${feature}\\b`), isLeft: true });
const writes = (features) => ({ features });
/** With `words` in its memory, the camera's inputs read as `inputs`. */
const reads = (words, inputs) => ({ words, inputs });

const FIRE = { TriggerSoftware: undefined };
const trigger = (TriggerSelector, TriggerSource, more = {}) =>
  writes({ TriggerSelector, TriggerSource, TriggerMode: 'On', ...more });
const output = (LineSelector, LineSource, UserOutputSelector, more = {}) =>
  writes({ LineSelector, ...more, LineSource, UserOutputSelector, UserOutputValue: true });
const RISING = { TriggerActivation: 'RisingEdge' };
const TIMED = { ExposureMode: 'Timed' };
const RATE = writes({ AcquisitionFrameRateEnable: true, AcquisitionFrameRate: 20 });
const RATE_ABS = writes({ AcquisitionFrameRateEnable: true, AcquisitionFrameRateAbs: 20 });
const PLEORA_INPUTS = reads({ 0xb864: 0b0101 }, { Line0: true, Line1: false, Line2: true, Line3: false });
const Q4 = { PLC_Q4_Operator0: 'Or', PLC_Q4_Operator1: 'Or', PLC_Q4_Operator2: 'Or' };

const ALLIED_VISION = {
  software: trigger('FrameStart', 'Software', FIRE),
  hardware: trigger('FrameStart', 'Line1', RISING),
  exposure: writes({ ExposureTimeAbs: 2000 }),
  rate: writes({ AcquisitionFrameRateAbs: 20 }),
  read: reads({ 0x15110: 0b0110 }, { SyncIn1: false, SyncIn2: true, SyncIn3: true, SyncIn4: false }),
  set: writes({ SyncOutSelector: 'SyncOut1', SyncOutSource: 'GPO', SyncOutLevels: 1 }),
};

const EXPECTED = {
  'AlliedVision_Manta-G2460B': { ...ALLIED_VISION, gain: writes({ GainRaw: 30 }) },
  Prosilica_GC1280M: { ...ALLIED_VISION, gain: raw('GainRaw') },
  'Basler_a2A2600-20gmBAS': {
    software: trigger('FrameStart', 'Software', { ...TIMED, ...FIRE }),
    hardware: trigger('FrameStart', 'Line1', TIMED),
    exposure: writes({ ExposureTime: 2000 }),
    gain: writes({ Gain: 3 }),
    rate: RATE,
    read: reads({}, { Line1: false, Line2: false, Line3: false }),
    set: output('Line2', 'UserOutput1', 'UserOutput1', { LineMode: 'Output' }),
  },
  'Basler_acA1300-30gc': {
    software: trigger('FrameStart', 'Software', { ...TIMED, ...FIRE }),
    hardware: trigger('FrameStart', 'Line1', { ...TIMED, ...RISING }),
    exposure: writes({ ExposureTimeAbs: 2000 }),
    gain: writes({ GainRaw: 84 }),
    rate: RATE_ABS,
    read: reads({ 0xc0048: 1 }, { Line1: true }),
    set: output('Out1', 'UserOutput', 'UserOutput1', { LineMode: 'Output' }),
  },
  'Basler_piA640-210gm': {
    software: trigger('AcquisitionStart', 'Software', FIRE),
    hardware: trigger('AcquisitionStart', 'Line1', RISING),
    exposure: writes({ ExposureTimeAbs: 2000 }),
    gain: writes({ GainRaw: 84 }),
    rate: RATE_ABS,
    read: reads({ 0xf2f000cc: 0x20001 }, { Line1: false, Line2: true }),
    set: output('Out1', 'UserOutput', 'UserOutput1'),
  },
  Baumer_HXG20: {
    software: trigger('FrameStart', 'Software', FIRE),
    hardware: trigger('FrameStart', 'Line0', RISING),
    exposure: writes({ ExposureTime: 2000 }),
    gain: writes({ Gain: 3 }),
    rate: RATE,
    read: reads({ 0x80001408: 0b010 }, { Line0: false, Line1: true, Line2: false }),
    set: output('Line3', 'UserOutput0', 'UserOutput0'),
  },
  Baumer_TXG13: {
    software: trigger('FrameStart', 'Software', FIRE),
    hardware: trigger('FrameStart', 'Line0', RISING),
    exposure: writes({ ExposureTime: 2000 }),
    gain: writes({ Gain: 3 }),
    rate: RATE,
    // Its lines share their registers, so this memory makes both of them inputs.
    read: reads({ 0xcff90104: 1, 0xcff9010c: 1 }, { Line0: true, Line1: true }),
    set: output('Line0', 'UserOutput0', 'UserOutput0'),
  },
  FLIR_AX5: {
    hardware: left('SyncMode'),
    gain: raw('SensorGainMode'),
    read: reads({ 0xb864: 1 }, { Line0: false }),
    set: writes({ UserOutputValue: true }),
  },
  'FLIR_BFS-PGE-16S2C': {
    software: trigger('FrameStart', 'Software', { ...TIMED, ...FIRE }),
    hardware: trigger('FrameStart', 'Line0', { ...TIMED, ...RISING }),
    exposure: writes({ ExposureTime: 2000 }),
    gain: writes({ Gain: 3 }),
    rate: RATE,
    read: reads({ 0xd2064: 0b1001 }, { Line0: true, Line1: false, Line2: false, Line3: true }),
    set: output('Line0', 'UserOutput0', 'UserOutput0', { LineMode: 'Output' }),
  },
  Huaray_DS5131MG30CE: {
    software: trigger('ExposureStart', 'Software', { TriggerType: 'SingleFrame', ...FIRE }),
    hardware: trigger('ExposureStart', 'Line0', { TriggerType: 'SingleFrame' }),
    exposure: writes({ ExposureTime: 2000 }),
    gain: writes({ GainRaw: 1.4125375446 }),
    rate: RATE,
    read: reads({ 0x4e058020: 1 }, { Line0: true, Line1: true }),
    set: { ...output('Line3', 'UserOutput0', 'UserOutput0'), words: { 0x4e058014: 3 } },
  },
  'JAI_AM-201GE': {
    software: trigger('FrameStart', 'Software', { ...TIMED, ...FIRE }),
    hardware: trigger('FrameStart', 'Line5', { ...TIMED, ...RISING }),
    exposure: writes({ ExposureTime: 2000 }),
    gain: writes({ Gain: 3 }),
    rate: writes({ AcquisitionFrameRate: 20 }),
    read: reads(
      { 0x20130: 1 },
      Object.fromEntries([1, 2, 3, 4, 5, 6, 7, 8].map((line) => [`Line${line}`, true])),
    ),
    set: output('Line1', 'UserOutput0', 'UserOutput0', { LineMode: 'Output' }),
  },
  'JAI_RM-6740GE': {
    software: writes({
      ExposureMode: 'AsyncProgrammable',
      PLC_I5: 'PLC_ctrl0',
      PLC_Q4_Variable0: 'PLC_I5_Not',
      ...Q4,
      PLC_ctrl0: false,
    }),
    hardware: writes({ ExposureMode: 'AsyncProgrammable', PLC_Q4_Variable0: 'PLC_I0_Not', ...Q4 }),
    exposure: raw('ContinuousProgrammable'),
    gain: raw('GainRaw'),
    read: PLEORA_INPUTS,
    set: left('PLC_Q0_Variable0'),
  },
  'JAI_TMC-1405GE': {
    hardware: writes({ ExternalTriggerPolarity: 'ActiveHigh', AsyncNoShutterSET: undefined }),
    exposure: raw('ManualDirectShutter'),
    gain: raw('GainRaw'),
  },
  PCO_1600: {
    software: trigger('ExposureStart', 'SoftTrigger', FIRE),
    hardware: trigger('ExposureStart', 'ExtTrig'),
    exposure: writes({ ExposureTimeAbs: 2000 }),
  },
  PhotonicScience_FDI3: {
    software: writes({ PSL_TRIGGER_MODE: 'sw_triggered', ...FIRE }),
    hardware: writes({ PSL_TRIGGER_MODE: 'hw_rising_edge' }),
    exposure: raw('ExposureTimeRaw'),
    gain: raw('GainRaw'),
    read: PLEORA_INPUTS,
    set: left('PLC_Q0_Variable0'),
  },
  'SICK_Visionary-S-V3S102': {
    // It offers TriggerSoftware only while it acquires.
    words: { 0x20038: 1 },
    software: writes({ TriggerMode: 'On', ...FIRE }),
    exposure: writes({ ExposureTime: 2000 }),
    rate: writes({ AcquisitionFrameRate: 20 }),
  },
  Spiricon_PyrocamIIIHR: {
    words: { 0xe94c: 1, 0xe958: 1 },
    hardware: writes({ TriggerMethod: 'Pulse' }),
    exposure: writes({ ExposureTimeRaw: 2000 }),
    gain: writes({ Gain: 3 }),
    rate: { ...writes({ ChopperSpeed: 'ChopperSpeed25' }), hertz: 25 },
    read: PLEORA_INPUTS,
    set: left('PLC_Q0_Variable0'),
  },
  'Stemmer_CVC-EH6300': {
    software: writes({ TriggerMode: 'On', ...FIRE }),
    hardware: writes({ TriggerMode: 'On', ...RISING }),
    exposure: writes({ Shutter: 'Shutter1_600' }),
    gain: writes({ Gain: 3 }),
    read: reads({ 0xa44c: 1 }, { Line2: false, Line3: true }),
    set: writes({ UserOutputSelector: 'UserOutput0', UserOutputValue: true }),
  },
  TeledyneDALSA_ShadoBox: {
    software: writes({ SynchronizationMode: 'Snapshot', SoftwareTrigger: undefined }),
    hardware: writes({ SynchronizationMode: 'ExtTrigger' }),
    exposure: raw('FrameInterval'),
    gain: { ...writes({ DigitalGain: 'TWOX' }), decibels: 6 },
    rate: writes({ FrameRate: 20 }),
  },
};

const JOBS = {
  async software({ change, profile }) {
    await change('trigger', { source: 'software' });
    assert.equal((await profile.triggering()).source, 'software');
    await profile.fire();
  },
  hardware: ({ change }) => change('trigger', { source: 'optIn1' }),
  exposure: ({ settings }) => settings.write({ ExposureTime: 2000 }),
  gain: ({ settings }, { decibels = 3 }) => settings.write({ Gain: decibels }),
  rate: ({ settings }, { hertz = 20 }) => settings.write({ AcquisitionFrameRate: hertz }),
  async read({ profile }, { inputs }) {
    assert.deepEqual((await profile.readGpio()).inputs, inputs);
  },
  async set({ change }) {
    await change('gpio', { routes: { optOut1: 'soft0' } });
    await change('levels', { optOut1: true });
  },
};

const writesOf = ({ port }) => port.writes.map(({ address, hex }) => `${address}=${hex}`);

describe('everyday jobs on the GigE descriptions of the corpus', () => {
  needs('corpus');

  for (const file of GIGE_FILES) {
    for (const [job, work] of Object.entries(JOBS)) {
      const expected = EXPECTED[file][job] ?? NONE;
      const words = { ...EXPECTED[file].words, ...expected.words };

      it(`${file}: ${job} ${expected.error ? 'is refused with the reason' : 'works'}`, async () => {
        const camera = await corpusCamera(file, words);
        // As after a snap, which leaves the stream running and its locks set.
        await camera.stream.start();
        if (expected.error) await assert.rejects(work(camera, expected), { message: expected.error });
        else await work(camera, expected);

        const twin = await corpusCamera(file, words);
        for (const [name, value] of Object.entries(expected.features ?? {})) {
          await (value === undefined ? twin.features.execute(name) : twin.features.set(name, value));
          // A command whose value is 0 leaves no trace in the memory.
          if (value === undefined) assert.ok(writesOf(camera).includes(writesOf(twin).at(-1)), name);
        }
        if (expected.features) assert.notDeepEqual(twin.registers(), {});
        await twin.stream.start();
        assert.deepEqual(camera.registers(), twin.registers());
      });
    }
  }

  it('does at least 95% of the jobs that the cameras can do in µs, dB and Hz', () => {
    const jobs = Object.values(EXPECTED)
      .flatMap((camera) => Object.keys(JOBS).flatMap((job) => camera[job] ?? []))
      .filter(({ isRaw }) => !isRaw);
    const working = jobs.filter(({ isLeft }) => !isLeft);
    assert.ok(working.length / jobs.length >= 0.95, `${working.length} of ${jobs.length}`);
  });
});
