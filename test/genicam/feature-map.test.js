const assert = require('node:assert/strict');
const fc = require('fast-check');
const { enumeration, featuresOf, formula, register } = require('../support/genicam');

const LITTLE = '<Endianess>LittleEndian</Endianess>';
const variable = (name, value) => `<Integer Name="${name}"><Value>${value}</Value></Integer>`;
const hexOf = (port) => port.writes.map(({ hex }) => hex);

describe('FeatureMap', () => {
  it("shows other nodes an entry's NumericValue, and picks the nearest available entry for them", async () => {
    const entry = (name, code, number, extra = '') =>
      `<EnumEntry Name="${name}">${extra}<Value>${code}</Value><NumericValue>${number}</NumericValue></EnumEntry>`;
    const { features, port } = featuresOf(
      `<Enumeration Name="Step">${entry('Low', 0, 0.5)}${entry('Mid', 1, 2.5)}
        ${entry('High', 2, 3, '<pIsAvailable>No</pIsAvailable>')}<pValue>R</pValue></Enumeration>
      <Float Name="Factor"><pValue>Step</pValue></Float>` +
        formula('Twice', '2 * S', { S: 'Step' }, 'SwissKnife') +
        register('R', 0) +
        variable('No', 0),
    );
    assert.equal(await features.get('Factor'), 0.5);
    await features.set('Factor', 2.9);
    assert.deepEqual(hexOf(port), ['00000001']);
    assert.deepEqual([await features.get('Step'), await features.get('Twice')], ['Mid', 5]);
  });

  it('keeps to a ValidValueSet beneath a feature, within its own limits', async () => {
    const { features, port } = featuresOf(
      `<Integer Name="Binning"><pValue>Raw</pValue><Max>4</Max></Integer>
      <Float Name="Scale"><pValue>Half</pValue></Float>
      <Converter Name="Half"><FormulaTo>FROM*2</FormulaTo><FormulaFrom>TO/2</FormulaFrom><pValue>Raw</pValue></Converter>
      <Integer Name="Raw"><pValue>R</pValue><ValidValueSet>1;2;4;8</ValidValueSet></Integer>` +
        register('R', 0),
    );
    assert.deepEqual((await features.info('Binning')).validValues, [1, 2, 4]);
    await assert.rejects(features.set('Binning', 3), { message: 'Binning 3 is not one of 1, 2, 4.' });
    await features.set('Scale', 3.4);
    assert.deepEqual(hexOf(port), ['00000008']);
  });

  describe('registers', () => {
    it('number their bits by byte order, and keep the other bits', async () => {
      const { features, port } = featuresOf(
        register('Top', 0, '<Bit>0</Bit>', 'MaskedIntReg') +
          register('Low', 0, '<LSB>31</LSB><MSB>28</MSB><Sign>Signed</Sign>', 'MaskedIntReg') +
          register('Little', 0, `<LSB>8</LSB><MSB>15</MSB>${LITTLE}`, 'MaskedIntReg'),
        { words: { 0: 0x8012345e } },
      );
      assert.deepEqual(
        [await features.get('Top'), await features.get('Low'), await features.get('Little')],
        [1, -2, 0x12],
      );
      await features.set('Low', 7);
      await features.set('Little', 0xab);
      assert.deepEqual(hexOf(port), ['80123457', '80ab3457']);
      await assert.rejects(features.set('Low', 8), { message: 'Low 8 is above the maximum of 7.' });
    });

    it('give back any 64-bit value that was written', async () => {
      const roundTrip = async (value, order) => {
        const { features } = featuresOf(register('R', 8, `<Length>8</Length>${order}`));
        await features.set('R', String(value));
        assert.equal(await features.get('R'), value < 2n ** 53n ? Number(value) : String(value));
      };
      const property = fc.asyncProperty(
        fc.bigInt(0n, 2n ** 64n - 1n),
        fc.constantFrom('', LITTLE),
        roundTrip,
      );
      await fc.assert(property, { seed: 2, numRuns: 50 });
    });

    it('share a write-only word between the entries of a struct', async () => {
      const entries =
        '<StructEntry Name="A"><Bit>31</Bit></StructEntry><StructEntry Name="B"><Bit>30</Bit></StructEntry>';
      const { features, port } = featuresOf(
        register('S', 0, `<AccessMode>WO</AccessMode>${entries}`, 'StructReg'),
      );
      await features.set('A', 1);
      await features.set('B', 1);
      assert.deepEqual([hexOf(port), port.reads], [['00000001', '00000003'], []]);
      await assert.rejects(features.get('A'), { code: 'GIGE_NOT_READABLE' });
    });

    it('sum their address from every kind of term', async () => {
      const terms = `<pAddress>Base</pAddress>${formula('Inline', '0x20')}<pIndex Offset="0x100">I</pIndex>
        <pIndex pOffset="Stride">I</pIndex><pIndex>I</pIndex>`;
      const { features, port } = featuresOf(
        register('R', '0x10000', terms) +
          variable('Base', 0x4000) +
          variable('I', 2) +
          variable('Stride', 0x800),
      );
      await features.get('R');
      assert.equal(port.reads[0].address, 0x10000 + 0x4000 + 0x20 + 0x200 + 0x1000 + 8);
    });

    it('hold floats, text and blocks', async () => {
      const { features, port } = featuresOf(
        register('F', 0, LITTLE, 'FloatReg') +
          register('S', 4, '<Length>8</Length>', 'StringReg') +
          register('B', 12, '', 'Register'),
      );
      for (const [name, value] of Object.entries({ F: 1.5, S: 'Tür', B: '0x0102a0ff' })) {
        await features.set(name, value);
        assert.equal(await features.get(name), value);
      }
      assert.deepEqual(hexOf(port), ['0000c03f', '54c3bc7200000000', '0102a0ff']);
      await assert.rejects(features.set('S', 'far too long'), {
        message: /12 bytes, but the camera holds 8/,
      });
    });

    it('use register commands where memory commands may swap bytes', async () => {
      const body =
        register('Big', 0) +
        register('Little', 4, LITTLE) +
        register('Odd', 10) +
        register('Text', 16, '', 'StringReg');
      const vias = async (options) => {
        const { features, port } = featuresOf(body, options);
        for (const name of ['Big', 'Little', 'Odd', 'Text']) await features.get(name);
        return port.reads.map(({ via }) => via).join(' ');
      };
      assert.equal(await vias({ minor: 1 }), 'register memory memory memory');
      assert.equal(await vias({ minor: 0 }), 'register register memory memory');
      assert.equal(await vias({ registerAccess: 'register' }), 'register register memory memory');
      assert.equal(await vias({ minor: 0, registerAccess: 'memory' }), 'memory memory memory memory');
    });
  });

  describe('values', () => {
    it('are picked by an index, and copied', async () => {
      const { features, port } = featuresOf(`${variable('I', 0)}${register('A', 0)}${register('B', 4)}
        <Integer Name="V"><pValueCopy>B</pValueCopy><pIndex>I</pIndex><ValueIndexed Index="0">5</ValueIndexed>
          <pValueIndexed Index="1">A</pValueIndexed><ValueDefault>9</ValueDefault></Integer>`);
      assert.equal(await features.get('V'), 5);
      await features.set('I', 2);
      assert.equal(await features.get('V'), 9);
      await features.set('I', 1);
      await features.set('V', 3);
      assert.deepEqual([port.word(0), port.word(4)], [3, 3]);
    });

    it('pass through a converter, whose limits swap on a falling slope', async () => {
      const { features, port } = featuresOf(`${register('Reg', 0)}
        <Float Name="Rate"><pValue>C</pValue><Unit>Hz</Unit></Float>
        <Converter Name="C"><FormulaTo>1000/FROM</FormulaTo><FormulaFrom>1000/TO</FormulaFrom><pValue>Period</pValue></Converter>
        <Integer Name="Period"><pValue>Reg</pValue><Min>10</Min><Max>500</Max><Inc>5</Inc></Integer>`);
      const { min, max, unit } = await features.info('Rate');
      assert.deepEqual({ min, max, unit }, { min: 2, max: 100, unit: 'Hz' });
      await features.set('Rate', '0.03 kHz');
      assert.equal(port.word(0), 35);
      await assert.rejects(features.set('Rate', 101), {
        message: 'Rate 101 is above the maximum of 100 Hz.',
      });
    });

    it('are taken as people type them, unless that is ambiguous', async () => {
      const { features } =
        featuresOf(`${enumeration('PixelFormat', 4, ['Mono8', 'BayerRG8'])}${enumeration('Mode', 8, ['Off', 'On'])}
        <Integer Name="Width"><Value>8</Value><Min>8</Min><Max>656</Max><Inc>8</Inc></Integer>${variable('GevPersistentIPAddress', 0)}
        <Float Name="ExposureTime"><Value>1</Value></Float><Float Name="Gain"><Value>1</Value></Float>
        <Boolean Name="Flip"><pValue>Reg</pValue><OnValue>5</OnValue><OffValue>2</OffValue></Boolean>${register('Reg', 0)}`);
      for (const [name, typed, value] of [
        ['Width', ' 640 ', 640],
        ['Width', '0x280', 640],
        ['Width', '320 px', 320],
        ['PixelFormat', 'bayerrg8', 'BayerRG8'],
        ['PixelFormat', 0, 'Mono8'],
        ['Mode', true, 'On'],
        ['ExposureTime', '0.07 ms', 70],
        ['ExposureTime', '1e+006', 1e6],
        ['Flip', 'TRUE', true],
        ['Flip', '0', false],
        ['GevPersistentIPAddress', '10.0.0.1', 0x0a000001],
      ]) {
        await features.set(name, typed);
        assert.equal(await features.get(name), value);
      }
      for (const [name, typed, message] of [
        ['Width', 700, /^Width 700 is above the maximum of 656\.$/],
        ['Width', 643, /not on a step of 8: use 640 or 648/],
        ['Width', 64.5, /not a whole number/],
        ['Width', '', /not a number/],
        ['Width', '1.000', /ambiguous/],
        ['ExposureTime', '1,500', /"1,500" is ambiguous/],
        ['ExposureTime', '3 dB', /measured in us/],
        ['Gain', '6 dB', /states no unit/],
        ['PixelFormat', 'BayerGR8', /Did you mean BayerRG8\?/],
        ['Widht', 8, /Did you mean Width\?/],
      ]) {
        await assert.rejects(features.set(name, typed), { message });
      }
    });

    it('show as a number when no entry has them', async () => {
      assert.equal(await featuresOf(enumeration('E', 0, ['A']), { words: { 0: 9 } }).features.get('E'), 9);
    });
  });

  it('names what locks a feature or makes it unavailable', async () => {
    const { features } = featuresOf(`
      <Category Name="Root"><pFeature>Auto</pFeature><pFeature>Time</pFeature></Category>
      ${enumeration('Auto', 0, ['Off', 'Continuous'])}${variable('TLParamsLocked', 0)}${variable('No', 0)}
      ${formula('Lock', 'A || T', { A: 'AutoReg', T: 'TLParamsLocked' })}
      ${register('Time', 4, '<pIsLocked>Lock</pIsLocked>')}${register('Target', 8, '<pIsAvailable>Auto</pIsAvailable>')}
      ${register('Other', 8, '<pIsImplemented>No</pIsImplemented>')}${register('Fixed', 8, '<ImposedAccessMode>RO</ImposedAccessMode>')}`);
    await assert.rejects(features.get('Target'), {
      code: 'GIGE_UNAVAILABLE',
      message: /depends on Auto \(now Off\)/,
    });
    await assert.rejects(features.get('Other'), { message: 'Other is not implemented in this camera.' });
    await assert.rejects(features.set('Fixed', 1), { code: 'GIGE_NOT_WRITABLE' });
    await features.set('TLParamsLocked', 1);
    await assert.rejects(features.set('Time', 1), { code: 'GIGE_LOCKED', message: /TLParamsLocked/ });
    assert.equal((await features.info('Time', { idle: true })).access, 'RW');
    await features.set('TLParamsLocked', 0);
    await features.set('Auto', 'Continuous');
    await assert.rejects(features.set('Time', 1), { message: 'Time is locked by Auto (now Continuous).' });
  });

  describe('cache', () => {
    const body = `${register('A', 0)}${register('Plain', 4)}${register('Alias', 0)}
      ${register('Follower', 8, '<pInvalidator>Owner</pInvalidator>')}<Integer Name="Owner"><pValue>A</pValue></Integer>
      ${register('Volatile', 12, '<Cachable>NoCache</Cachable>')}
      <Integer Name="Polled"><PollingTime>100</PollingTime><pValue>PolledReg</pValue></Integer>${register('PolledReg', 16)}
      <Integer Name="Limited"><pValue>A</pValue><pMax>Plain</pMax></Integer>`;
    const NAMES = ['Plain', 'Alias', 'Follower', 'Volatile', 'Polled'];

    it('drops what drifts, overlaps or is invalidated, and nothing else', async () => {
      const { features, port } = featuresOf(body);
      const all = () => Promise.all(NAMES.map((name) => features.get(name)));
      await all();
      port.fill = () => 1;
      assert.deepEqual(await all(), [0, 0, 0, 1, 1]);
      await features.set('A', 2);
      assert.deepEqual(await all(), [0, 2, 1, 1, 1]);
      features.invalidate();
      assert.equal(await features.get('Plain'), 1);
    });

    it('never holds what was only written, nor refuses on a stale limit', async () => {
      const { features, port } = featuresOf(body);
      assert.equal((await features.info('Limited')).max, 0);
      port.words.set(4, 100);
      port.afterWrite = () => port.words.set(0, 48);
      await features.set('Limited', 50);
      assert.equal(await features.get('Limited'), 48);
    });
  });

  describe('commands', () => {
    const command = (name, extra) =>
      `<Command Name="${name}">${extra}<pValue>Reg</pValue><CommandValue>3</CommandValue></Command>${register('Reg', 0)}`;
    const POLLED = '<PollingTime>1</PollingTime>';

    it('are polled until done, or until a deadline', async () => {
      const { features, port } = featuresOf(command('Save', POLLED));
      port.word = () => (port.reads.length < 3 ? 3 : 0);
      await features.execute('Save');
      assert.deepEqual([hexOf(port), port.reads.length], [['00000003'], 3]);
      const stuck = featuresOf(command('Save', POLLED), { commandTimeoutMs: 10 }).features;
      await assert.rejects(stuck.execute('Save'), { code: 'GIGE_TIMEOUT' });
    });

    it('cost one write for a software trigger', async () => {
      const { features, port } = featuresOf(command('TriggerSoftware', POLLED));
      await features.execute('TriggerSoftware');
      assert.deepEqual([port.writes.length, port.reads.length], [1, 0]);
    });

    it("fail with the camera's own report", async () => {
      const body =
        command('Load', '<pError>Report</pError>') + enumeration('Report', 4, ['NoError', 'Empty']);
      await assert.rejects(featuresOf(body, { words: { 4: 1 } }).features.execute('Load'), {
        message: 'Load failed: the camera reports Empty.',
      });
    });
  });

  it('reads chunks and events from the bytes that they came in', async () => {
    const on = (port, name, address, extra = '') => register(name, address, `<pPort>${port}</pPort>${extra}`);
    const { features, port } = featuresOf(`
      <Port Name="P"><ChunkID>A10</ChunkID></Port><Port Name="Q"><pChunkID>Id</pChunkID><SwapEndianess>Yes</SwapEndianess></Port>
      <Port Name="EventExposureEndPort"><EventID>9001</EventID></Port>${variable('Id', 5)}
      ${on('P', 'ChunkFirst', 0, LITTLE)}${on('P', 'ChunkLast', -4)}${on('P', 'ChunkBeyond', 8)}${on('Q', 'ChunkSwapped', 0)}
      ${on('P', 'ChunkLength', '0x7FFFFFFFFFFFFFF0', `<Length>8</Length>${LITTLE}`)}
      ${on('EventExposureEndPort', 'EventExposureEndTimestamp', 8, '<Length>8</Length>')}`);
    const data = Buffer.from('0100000000000002', 'hex');
    assert.deepEqual(await features.readChunks([0xa10, 5, 6].map((id) => ({ id, data }))), {
      ChunkFirst: 1,
      ChunkLast: 2,
      ChunkLength: 8,
      ChunkSwapped: 1,
    });
    assert.deepEqual(await features.readEvent(0x9001, Buffer.alloc(16, 0xff)), {
      name: 'ExposureEnd',
      values: { EventExposureEndTimestamp: '18446744073709551615' },
    });
    assert.deepEqual(await features.readEvent(1, data), { values: {} });
    await assert.rejects(features.get('ChunkFirst'), { message: /only comes with a frame/ });
    assert.deepEqual(port.reads, []);
  });
});
