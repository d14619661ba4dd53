// Habits of families that the corpus lacks, each on a small description with that family's names.
const assert = require('node:assert/strict');
const { parseDescription } = require('../../../dist/lib/genicam');
const { TriggerReadiness } = require('../../../dist/lib/profiles/trigger-readiness');
const { connectTo } = require('../../support/described-camera');
const { MemoryPort, enumeration, formula, register, xmlOf } = require('../../support/genicam');

/** A feature that has a register for each entry of `selector`, from `address` on. */
const selected = (xml, selector) =>
  xml.replace('</Address>', `</Address><pIndex Offset="4">${selector}Value</pIndex>`);
const selector = (name, entries) =>
  enumeration(name, 0, entries).replace(/<pValue>.*/s, `<pValue>${name}Value</pValue></Enumeration>`) +
  `<Integer Name="${name}Value"><Value>0</Value></Integer>`;
const feature =
  (kind) =>
  (name, address, extra = '') =>
    `<${kind} Name="${name}">${extra}<pValue>${name}Reg</pValue></${kind}>${register(`${name}Reg`, address)}`;
const [boolean, integer, float] = ['Boolean', 'Integer', 'Float'].map(feature);
const command = (name, address) => feature('Command')(name, address, '<CommandValue>1</CommandValue>');
const availableIf = (name) => `<pIsAvailable>${name}</pIsAvailable>`;

function cameraOf(parts, { vendor = 'Test', words = {} } = {}) {
  const body = parts.join('');
  const names = [...body.matchAll(/<(?:Enumeration|Boolean|Integer|Float|Command) Name="(\w+)"/g)]
    .map(([, name]) => name)
    .filter((name) => !name.endsWith('SelectorValue'));
  const root = `<Category Name="Root">${names.map((name) => `<pFeature>${name}</pFeature>`).join('')}</Category>`;
  const xml = xmlOf(root + body).replace('VendorName="Test"', `VendorName="${vendor}"`);
  return connectTo(parseDescription(Buffer.from(xml)), new MemoryPort((address) => words[address] ?? 0));
}

const [MODE, SOURCE, FIRE] = [0x100, 0x200, 0x300];

/** The trigger at index n of `triggers` has its mode at MODE + 4n and its source at SOURCE + 4n. */
const triggers = (entries, sources = ['Line0', 'Software'], modes = ['Off', 'On']) => [
  selector('TriggerSelector', entries),
  selected(enumeration('TriggerMode', MODE, modes), 'TriggerSelector'),
  selected(enumeration('TriggerSource', SOURCE, sources), 'TriggerSelector'),
  selected(command('TriggerSoftware', FIRE), 'TriggerSelector'),
];

describe('trigger selectors', () => {
  it('takes FrameBurstStart where it is the only one, with one frame a burst, and keeps it on', async () => {
    const parts = [...triggers(['FrameBurstStart']), integer('AcquisitionBurstFrameCount', 0x400)];
    const { change, registers, port, profile } = cameraOf(parts, { words: { 0x400: 5 } });
    await change('trigger', { source: 'software' });
    const writes = port.writes.length;
    await change('trigger', { source: 'software' });
    assert.equal(port.writes.length, writes);
    await profile.fire();
    assert.deepEqual(registers(), { 100: 1, 200: 1, 300: 1, 400: 1 });
  });

  it('does not take a second use of the only input for optIn2', async () => {
    const { change, registers } = cameraOf(triggers(['FrameStart'], ['ExtTrig', 'ExtTrigAndAcqEnbl']));
    await assert.rejects(change('trigger', { source: 'optIn2' }), /no trigger source "optIn2"/);
    assert.deepEqual(registers(), {});
  });

  for (const [other, kind, source] of [
    ['FrameBurstStart', 'hardware', 0],
    ['FrameBurstStart', 'software', 1],
    ['AcquisitionStart', 'hardware', 0],
    ['LineStart', 'hardware', 0],
    ['ExposureActive', 'hardware', 0],
    ['AcquisitionEnd', 'free', 0],
  ]) {
    it(`reports ${kind} with ${other} on and FrameStart off`, async () => {
      const words = { [MODE + 4]: 1, [SOURCE + 4]: source };
      const { profile, registers } = cameraOf(triggers(['FrameStart', other]), { words });
      assert.equal((await profile.triggering()).source, kind);
      if (kind !== 'software') return;
      await profile.fire();
      assert.deepEqual(registers(), { 304: 1 });
    });
  }

  it("switches off what holds frames back, also after a power cycle, but not a line-scan camera's encoder", async () => {
    const parts = triggers(['FrameStart', 'FrameBurstStart', 'LineStart']);
    const words = { [MODE + 4]: 1, [MODE + 8]: 1 };
    const { change, registers, kept } = cameraOf(parts, { words });
    await change('trigger', { source: 'optIn1' });
    await change('trigger', { source: 'optIn1' });
    assert.deepEqual(registers(), { 100: 1, 104: 0 });
    const rebooted = cameraOf(parts, { words });
    await rebooted.restore(kept);
    assert.deepEqual(rebooted.registers(), registers());
  });

  it('leaves the trigger on where all selectors share one TriggerMode', async () => {
    const shared = triggers(['AcquisitionStart', 'FrameStart']).map((part) =>
      part.replace('Offset="4"', 'Offset="0"'),
    );
    const camera = cameraOf(shared);
    await camera.change('trigger', { source: 'software' });
    const taken = { 'trigger mode': 'another node' };
    await camera.change('trigger', { source: 'software' }, { owner: 'test', taken });
    await camera.reconnect().change('trigger', { source: 'software' });
    assert.deepEqual(camera.registers(), { 100: 1, 200: 1 });
  });

  it('changes a source with the trigger off and the stream paused, in a plan and in a replay', async () => {
    const guarded = (words) => {
      const camera = cameraOf(triggers(['FrameStart']), { words });
      camera.port.beforeWrite = (address) => {
        if (address === SOURCE) assert.equal(camera.port.word(MODE), 0);
        assert.equal(camera.stream.running, false);
      };
      return camera;
    };
    const camera = guarded({ [MODE]: 1 });
    await camera.stream.start();
    await camera.change('trigger', { source: 'software' });
    const rebooted = guarded({ [MODE]: 1 });
    await rebooted.restore(camera.kept);
    for (const { port } of [camera, rebooted]) assert.deepEqual([port.word(MODE), port.word(SOURCE)], [1, 1]);
  });

  it('puts the trigger back on when the rest of the plan is refused', async () => {
    const parts = [...triggers(['FrameStart']), float('ExposureTime', 0x400, '<Max>100</Max>')];
    const { change, registers } = cameraOf(parts, { words: { [MODE]: 1 } });
    await assert.rejects(change('trigger', { source: 'software', exposure: 200 }), {
      code: 'GIGE_OUT_OF_RANGE',
    });
    assert.deepEqual(registers(), {});
  });

  it('changes a source that is offered only while the trigger is on', async () => {
    const parts = triggers(['FrameStart']);
    parts[2] = selected(
      enumeration('TriggerSource', SOURCE, ['Line0', 'Software'], availableIf('TriggerModeReg')),
      'TriggerSelector',
    );
    for (const mode of [0, 1]) {
      const { change, port } = cameraOf(parts, { words: { [MODE]: mode } });
      await change('trigger', { source: 'software' });
      assert.deepEqual([port.word(MODE), port.word(SOURCE)], [1, 1]);
    }
  });

  it('does not move a selector that is itself a setting', async () => {
    const parts = [
      enumeration('TriggerSelector', 0x400, ['FrameStart', 'ExposureActive']),
      enumeration('TriggerMode', MODE, ['Off', 'On']),
      enumeration('TriggerSource', SOURCE, ['Any', 'Line1']),
    ];
    const { change, profile, port, registers } = cameraOf(parts, { vendor: 'Imaging_Source' });
    await profile.triggering();
    assert.deepEqual(port.writes, []);
    await change('trigger', { mode: 'pulse-width', source: 'optIn1' });
    assert.equal((await profile.triggering()).source, 'hardware');
    assert.deepEqual(registers(), { 100: 1, 200: 1, 400: 1 });
    await change('trigger', { mode: 'edge' });
    assert.deepEqual(registers(), { 100: 1, 200: 1 });
  });

  it('takes entries in another letter case', async () => {
    const { change, profile, registers } = cameraOf([
      ...triggers(['ACQUISITIONSTART', 'framestart'], ['SOFTWARE', 'LINE1'], ['OFF', 'ON']),
      enumeration('TriggerActivation', 0x400, ['risingEdge', 'fallingEdge']),
    ]);
    const { source, edge } = await change('trigger', { source: '!optIn1' });
    assert.deepEqual([source, edge, registers()], ['LINE1', 'falling', { 104: 1, 204: 1, 400: 1 }]);
    await change('trigger', { source: 'software' });
    await profile.fire();
    assert.deepEqual(registers(), { 104: 1, 304: 1, 400: 1 });
  });
});

describe('readiness for a trigger', () => {
  it('is read from TriggerArmed, as on LUCID cameras', async () => {
    const words = { 0x100: 0 };
    const readiness = new TriggerReadiness(cameraOf([boolean('TriggerArmed', 0x100)], { words }).features);
    assert.equal(await readiness.isReady(Infinity), false);
    words[0x100] = 1;
    assert.equal(await readiness.isReady(Infinity), true);
  });
});

describe('the longest frame time', () => {
  const scanType = enumeration('DeviceScanType', 0x20, ['Linescan']);
  const auto = enumeration('ExposureAuto', 0x20, ['Continuous']);
  const rateOff = boolean('AcquisitionFrameRateEnable', 0x20);
  for (const [what, values, expected, extra = ''] of [
    ['nothing', {}, undefined],
    ['the exposure alone', { ExposureTimeAbs: 4e6 }, 4000],
    ['the rate alone', { AcquisitionFrameRateAbs: 2 }, 500],
    ['the delay alone', { TriggerDelayAbs: 3e6 }, 3000],
    ['the slower of two rates', { AcquisitionFrameRate: 50, ResultingFrameRate: 4, ExposureTime: 1000 }, 251],
    ['no rate that is switched off', { AcquisitionFrameRate: 1, ExposureTime: 1000 }, 1, rateOff],
    ['the line rate', { AcquisitionLineRateAbs: 200, Height: 1000 }, 5000],
    ["a line-scan camera's exposure", { ExposureTime: 2000, Height: 1000 }, 2002, scanType],
    ["auto exposure's limit", { ExposureTime: 1000, ExposureAutoMax: 8e6 }, 8000, auto],
    ['no limit while auto is off', { ExposureTime: 1000, ExposureAutoMax: 8e6 }, 1],
  ]) {
    it(`comes from ${what}`, async () => {
      const words = Object.fromEntries(Object.values(values).map((value, index) => [4 * index, value]));
      const parts = Object.keys(values).map((name, index) => float(name, 4 * index));
      const { longestFrameMs } = await cameraOf([...parts, extra], { words }).profile.triggering();
      assert.equal(longestFrameMs, expected);
    });
  }
});

describe('I/O lines', () => {
  const lines = selector('LineSelector', ['Line0', 'Line1']);
  const ofLine = (xml) => selected(xml, 'LineSelector');
  const modeIs = (name, code) => formula(name, `MODE = ${code}`, { MODE: 'LineModeReg' });
  const fixed = '<ImposedAccessMode>RO</ImposedAccessMode>';

  it('drives an output that is a strobe and has no user output by its inverter, as on Hikrobot', async () => {
    const { change, registers, profile } = cameraOf(
      [
        lines,
        ofLine(enumeration('LineMode', 0x100, ['Input', 'Strobe'], fixed)),
        ofLine(enumeration('LineSource', 0x200, ['FrameTriggerWait', 'ExposureStartActive'])),
        ofLine(boolean('StrobeEnabled', 0x300)),
        ofLine(boolean('LineInverter', 0x400)),
        ofLine(boolean('LineStatus', 0x500)),
      ],
      { words: { 0x104: 1, 0x500: 1 } },
    );
    await change('levels', { optOut1: true });
    assert.deepEqual(registers(), { 404: 1 });
    const { routes, inputs } = await change('gpio', { routes: { optOut1: 'een' } });
    assert.deepEqual([routes, inputs], [{ Line1: 'ExposureStartActive' }, { Line0: true }]);
    assert.deepEqual(registers(), { 204: 1, 304: 1 });
    await assert.rejects(profile.pulse('optOut1'), /follows ExposureStartActive/);
    await change('gpio', { routes: { optOut1: 'off' } });
    assert.deepEqual(registers(), { 204: 1 });
  });

  it('switches between the modes Output and Strobe, as on the Point Grey Flea3', async () => {
    const parts = [
      lines,
      ofLine(enumeration('LineMode', 0x100, ['Input', 'Output', 'Strobe'])),
      ofLine(
        enumeration(
          'LineSource',
          0x200,
          ['ExternalTriggerActive', 'ExposureActive'],
          availableIf('IsStrobe'),
        ),
      ),
      ofLine(boolean('StrobeEnabled', 0x300, availableIf('IsStrobe'))),
      ofLine(boolean('UserOutputValue', 0x400, availableIf('IsOutput'))),
      modeIs('IsOutput', 1),
      modeIs('IsStrobe', 2),
    ];
    const { change, registers, kept } = cameraOf(parts);
    await change('levels', { Line1: true });
    await change('gpio', { routes: { Line0: 'een' } });
    assert.deepEqual(registers(), { 104: 1, 404: 1, 100: 2, 200: 1, 300: 1 });
    const rebooted = cameraOf(parts);
    await rebooted.restore(kept);
    assert.deepEqual(rebooted.registers(), registers());
  });

  it('finds a user output by its number, and sets it once it is routed, as on the Point Grey Blackfly', async () => {
    const { change, registers } = cameraOf([
      selector('LineSelector', ['Line1']),
      enumeration('LineSource', 0x100, ['ExposureActive', 'UserOutput1']),
      selector('UserOutputSelector', ['UserOutputValue1']),
      boolean('UserOutputValue', 0x200, availableIf('LineSourceReg')),
    ]);
    await change('gpio', { routes: { optOut1: 'soft0' }, levels: { soft0: true } });
    assert.deepEqual(registers(), { 100: 1, 200: 1 });
  });

  it('finds the timing signals under the names of SVS-Vistek', async () => {
    const sources = enumeration('LineSource', 0x100, ['Off', 'Strobe0', 'Expose', 'Readout']);
    const { change, registers } = cameraOf([lines, ofLine(sources)]);
    await change('gpio', { routes: { optOut1: 'een', optOut2: 'fval' } });
    assert.deepEqual(registers(), { 100: 2, 104: 3 });
  });

  it('uses plain general-purpose features, as on The Imaging Source', async () => {
    const parts = [
      integer('GPIn', 0x100),
      integer('GPOut', 0x200),
      enumeration('StrobeEnable', 0x300, ['Off', 'On']),
      enumeration('StrobeOperation', 0x400, ['FixedDuration', 'Exposure']),
      enumeration('StrobePolarity', 0x500, ['ActiveLow', 'ActiveHigh']),
    ];
    const { change, registers, profile } = cameraOf(parts, { vendor: 'Imaging_Source', words: { 0x100: 1 } });
    await change('levels', { optOut1: true });
    const { inputs, levels } = await profile.readGpio();
    assert.deepEqual([inputs, levels, registers()], [{ GPIn: true }, { GPOut: true }, { 200: 1 }]);
    const { routes } = await change('gpio', { routes: { optOut1: 'een' } });
    assert.deepEqual(
      [routes, registers()],
      [{ GPOut: 'ExposureActive' }, { 200: 1, 300: 1, 400: 1, 500: 1 }],
    );
    await change('gpio', { routes: { optOut1: 'soft0' }, levels: { soft0: false } });
    assert.deepEqual(registers(), { 400: 1, 500: 1 });
  });

  it("uses Teledyne DALSA's outputLineSource and outputLineValue", async () => {
    const { change, registers, profile } = cameraOf(
      [
        lines,
        ofLine(enumeration('LineMode', 0x100, ['Input', 'Output'], fixed)),
        ofLine(enumeration('outputLineSource', 0x200, ['Off', 'SoftwareControlled'])),
        ofLine(
          enumeration('outputLineValue', 0x300, ['Inactive', 'Active'], availableIf('outputLineSourceReg')),
        ),
      ],
      { words: { 0x104: 1 } },
    );
    await change('levels', { optOut1: true });
    assert.deepEqual(registers(), { 204: 1, 304: 1 });
    assert.deepEqual((await profile.readGpio()).levels, { Line1: true });
  });

  it("routes and triggers through the switch of JAI's older firmware, on a model other than the 030GE", async () => {
    const { change, registers, profile, port } = cameraOf(
      [
        enumeration('ExposureMode', 0x100, ['Continuous', 'EdgePreSelect']),
        selector('LineSelector', ['CameraTrigger0', 'GPIO_Port1']),
        ofLine(enumeration('LineSource', 0x200, ['Off', 'SoftwareTrigger0', 'SoftwareTrigger1'])),
        ofLine(enumeration('LineInverter', 0x300, ['ActiveHigh', 'ActiveLow'])),
        integer('SoftwareTrigger0', 0x400),
        integer('SoftwareTrigger1', 0x404),
      ],
      { vendor: 'JAI' },
    );
    await change('trigger', { source: 'software' });
    await change('levels', { optOut1: true });
    assert.deepEqual(registers(), { 100: 1, 200: 1, 204: 2, 404: 1 });
    await profile.fire();
    assert.deepEqual(
      port.writes.slice(-2).map(({ address, hex }) => [address, Number(hex)]),
      [
        [0x400, 1],
        [0x400, 0],
      ],
    );
  });

  it("keeps a vendor's line names where the camera also belongs to a later family", async () => {
    const { change, registers } = cameraOf([
      selector('SyncOutSelector', ['SyncOut1']),
      selected(enumeration('SyncOutSource', 0x100, ['Off', 'Exposing']), 'SyncOutSelector'),
      integer('SyncOutLevels', 0x300),
      integer('PLC_ctrl0', 0x400),
    ]);
    await change('gpio', { routes: { optOut1: 'een' } });
    assert.deepEqual(registers(), { 100: 1 });
  });

  describe('of Allied Vision', () => {
    const parts = [
      selector('SyncOutSelector', ['SyncOut1', 'SyncOut2']),
      selected(enumeration('SyncOutSource', 0x100, ['Exposing', 'GPO']), 'SyncOutSelector'),
      selected(enumeration('SyncOutPolarity', 0x200, ['Normal', 'Invert']), 'SyncOutSelector'),
      integer('SyncOutLevels', 0x300),
    ];

    it('changes one bit of SyncOutLevels, and allows for the polarity', async () => {
      const { change, port } = cameraOf(parts, { words: { 0x300: 0b01 } });
      const report = await change('gpio', { routes: { optOut2: '!soft1', SyncOut1: 'een' } });
      assert.deepEqual(report.routes, { SyncOut1: 'Exposing', SyncOut2: '!GPO' });
      await change('levels', { optOut2: false });
      assert.deepEqual(
        [0x104, 0x204, 0x300].map((address) => port.word(address)),
        [1, 1, 0b11],
      );
      assert.deepEqual(await change('gpio', { routes: report.routes }), {
        ...report,
        levels: { SyncOut1: true, SyncOut2: true },
      });
    });

    it('takes LineOut for SyncOut, as on the Goldeye', async () => {
      const { change, registers } = cameraOf(parts.map((part) => part.replaceAll('SyncOut', 'LineOut')));
      await change('gpio', { routes: { optOut2: 'soft1' }, levels: { soft1: true } });
      assert.deepEqual(registers(), { 104: 1, 300: 0b10 });
    });

    it("switches an output off by holding it low, and refuses another output's level", async () => {
      const { change, registers } = cameraOf(parts, { words: { 0x300: 0b11 } });
      await assert.rejects(change('gpio', { routes: { optOut2: 'soft0' } }), /own user output is soft1/);
      await change('gpio', { routes: { optOut1: 'off' } });
      assert.deepEqual(registers(), { 100: 1, 300: 0b10 });
    });
  });
});

describe('standard names and locks', () => {
  it("passes over a category that has a standard feature's name", async () => {
    const category = '<Category Name="Gain"><pFeature>GainAbs</pFeature></Category>';
    const { settings, registers } = cameraOf([category, float('GainAbs', 0x100, '<Unit>dB</Unit>')]);
    assert.deepEqual([(await settings.write({ Gain: 6 })).values, registers()], [{ Gain: 6 }, { 100: 6 }]);
    await assert.rejects(
      cameraOf([category, integer('GainRaw', 0)]).settings.write({ Gain: 6 }),
      /Use GainRaw/,
    );
  });

  it('takes a unit from the help text only where it is that of the feature itself', async () => {
    const write = (text) =>
      cameraOf([integer('ExposureTimeRaw', 0, `<ToolTip>${text}</ToolTip>`)]).settings.write({
        ExposureTime: 3000,
      });
    assert.deepEqual((await write('The exposure in milliseconds.')).kept, { ExposureTimeRaw: 3 });
    await assert.rejects(
      write('Multiplied by the time base, it gives the time in us.'),
      /Use ExposureTimeRaw/,
    );
  });

  it("chooses the nearest of an enumeration's rates, and refuses one beyond them", async () => {
    const fps = enumeration('FPS', 0x100, ['FPS_30', 'FPS_10'])
      .replace('>0<', '>333333<')
      .replace('>1<', '>1000000<');
    const { settings, port } = cameraOf([fps], { vendor: 'The Imaging Source' });
    assert.deepEqual((await settings.write({ AcquisitionFrameRate: 12 })).values, {
      AcquisitionFrameRate: 10,
    });
    await assert.rejects(settings.write({ AcquisitionFrameRate: 60 }), /FPS, which offers 10 to 30 Hz/);
    assert.equal(port.word(0x100), 1e6);
  });

  it("switches the rate on by Matrix Vision's own feature, in a recipe and in a plan", async () => {
    const parts = [
      enumeration('mvAcquisitionFrameRateEnable', 0x100, ['Off', 'On']),
      float('AcquisitionFrameRate', 0x200, availableIf('mvAcquisitionFrameRateEnableReg')),
    ];
    const [byRecipe, byPlan] = [cameraOf(parts), cameraOf(parts)];
    await byRecipe.settings.write({ AcquisitionFrameRate: 7 });
    await byPlan.change('trigger', { mode: 'continuous', rate: 7 });
    for (const { registers } of [byRecipe, byPlan]) assert.deepEqual(registers(), { 100: 1, 200: 7 });
  });

  const LOCK = '<pIsLocked>Lock</pIsLocked>';
  for (const [what, lock] of [
    [
      "AcquisitionStart's register",
      [command('AcquisitionStart', 0x100), formula('Lock', 'ON', { ON: 'AcquisitionStartReg' })],
    ],
    [
      'a setting and a hidden register',
      [boolean('Auto', 0x300), register('Busy', 0x100), formula('Lock', 'A || B', { A: 'Auto', B: 'Busy' })],
    ],
  ]) {
    it(`pauses the stream for a feature that is locked by ${what}`, async () => {
      const { settings, stream, port } = cameraOf([integer('BlackLevel', 0x200, LOCK), ...lock], {
        words: { 0x100: 1 },
      });
      stream.running = true;
      stream.whilePaused = (work) => {
        port.words.set(0x100, 0);
        return work();
      };
      await settings.write({ BlackLevel: 7 });
      assert.equal(port.word(0x200), 7);
    });
  }

  it('pauses the stream to reach the triggers behind a selector that it locks', async () => {
    const { stream, change, registers } = cameraOf([
      '<Integer Name="TLParamsLocked"><Value>0</Value></Integer>',
      enumeration(
        'TriggerSelector',
        0x400,
        ['AcquisitionStart', 'FrameStart'],
        '<pIsLocked>TLParamsLocked</pIsLocked>',
      ),
      ...triggers([])
        .slice(1)
        .map((part) => part.replace('TriggerSelectorValue', 'TriggerSelectorReg')),
    ]);
    await stream.start();
    await change('trigger', { source: 'software' });
    assert.deepEqual(registers(), { 104: 1, 204: 1, 400: 1 });
  });

  it('reads under a selector and sets a level while the stream locks them', async () => {
    const locked = '<pIsLocked>TLParamsLocked</pIsLocked>';
    const { settings, stream, change, port } = cameraOf(
      [
        '<Integer Name="TLParamsLocked"><Value>0</Value></Integer>',
        selector('UserOutputSelector', ['UserOutput0', 'UserOutput1']).replace('>', `>${locked}`),
        selected(boolean('UserOutputValue', 0x100, locked), 'UserOutputSelector'),
      ],
      { words: { 0x104: 1 } },
    );
    await stream.start();
    assert.deepEqual(Object.values(await settings.read(['UserOutputValue[UserOutput1]'])), [true]);
    assert.equal(stream.pauses, 0);
    await change('levels', { soft0: true });
    assert.deepEqual([port.word(0x100), stream.running], [1, true]);
  });
});
