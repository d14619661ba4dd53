const assert = require('node:assert/strict');
const fc = require('fast-check');
const { parseRecipe } = require('../../dist/lib/recipes');
const { enumeration, featuresOf } = require('../support/genicam');
const { AT, benchCamera, number, refusal, withStream } = require('../support/bench-camera');

describe('Settings', () => {
  let settings, stream, port;
  beforeEach(() => ({ settings, stream, port } = benchCamera()));

  const holds = async (recipe) => assert.deepEqual(await settings.read(Object.keys(recipe)), recipe);

  describe('write', () => {
    it('reaches any region from any other, whatever the order of the keys', async () => {
      const regions = fc
        .tuple(fc.constantFrom(1, 2), fc.integer({ min: 1, max: 82 }), fc.nat(648))
        .filter(([binning, eighths, offset]) => 8 * eighths + offset <= 656 / binning)
        .map(([binning, eighths, offset]) => ({
          BinningHorizontal: binning,
          Width: 8 * eighths,
          OffsetX: offset,
        }))
        .chain((region) =>
          fc.shuffledSubarray(Object.entries(region), { minLength: 3 }).map(Object.fromEntries),
        );
      const reached = async (region) => {
        assert.deepEqual((await settings.write(region)).values, region);
        await holds(region);
      };
      await fc.assert(fc.asyncProperty(regions, reached), { seed: 5, numRuns: 60 });
    });

    it("returns what the camera took under the caller's keys, and what to keep under its own", async () => {
      assert.deepEqual(await settings.write({ exposuretime: '2.004 ms', Gain: '3 dB', 'Gain[red]': 1.5 }), {
        values: { exposuretime: 2000, Gain: 3, 'Gain[red]': 1.5 },
        kept: { ExposureTimeAbs: 2000, 'Gain[All]': 3, 'Gain[Red]': 1.5 },
      });
    });

    it('keeps a width that binning changed', async () => {
      assert.deepEqual((await settings.write({ BinningHorizontal: 2 })).kept, {
        BinningHorizontal: 2,
        Width: 328,
      });
    });

    it('orders an auto mode against its value, and names it when the recipe does not', async () => {
      await settings.write({ ExposureAuto: 'Continuous', ExposureTime: 500 });
      await settings.write({ ExposureAuto: 'Continuous', ExposureTime: 600 });
      await holds({ ExposureAuto: 'Continuous', ExposureTime: 600 });
      await assert.rejects(settings.write({ ExposureTime: 700 }), {
        code: 'GIGE_LOCKED',
        message:
          'ExposureTimeAbs is locked by ExposureAuto (now Continuous). Add "ExposureAuto": "Off" to the recipe.',
      });
      await settings.write({ ExposureTime: 700, ExposureAuto: 'Off' });
      await holds({ ExposureTime: 700 });
      assert.deepEqual((await settings.write({ ExposureAuto: 'Once' })).kept, { ExposureAuto: 'Off' });
    });

    it('writes a value that a mode of the same recipe shuts out', async () => {
      const recipe = { ExposureMode: 'TriggerWidth', ExposureTime: 500 };
      assert.deepEqual((await settings.write(recipe)).values, recipe);
      assert.equal(port.word(AT.ExposureTime), 500);
      await holds({ ExposureMode: 'TriggerWidth' });
    });

    it('turns on the frame rate with its value, unless told otherwise', async () => {
      await settings.write({ AcquisitionFrameRate: '30 fps' });
      await holds({ AcquisitionFrameRateEnable: true, AcquisitionFrameRate: 30 });
      await settings.write({ AcquisitionFrameRateEnable: false, AcquisitionFrameRate: 20 });
      await holds({ AcquisitionFrameRateEnable: false });
    });

    it('follows selectors, and leaves them as they were unless the recipe sets them', async () => {
      await settings.write({
        'LUTValue[Blue,2]': 7,
        'LUTValue[Red][3]': 8,
        'LUTValue[1]': 9,
        'Gain[Blue]': 2,
      });
      assert.deepEqual(
        [0x218, 0x20c, 0x204].map((address) => port.word(address)),
        [7, 8, 9],
      );
      await holds({
        LUTSelector: 'Red',
        LUTIndex: 0,
        GainSelector: 'All',
        'LUTValue[LUTIndex=2,LUTSelector=Blue]': 7,
      });
      await settings.write({ Gain: 5, GainSelector: 'Red' });
      await holds({ 'Gain[All]': 0, 'Gain[Red]': 5, GainSelector: 'Red' });
    });

    it('takes a feature file', async () => {
      const file =
        'GainSelector\tRed\nGain\t1.5\nWidth\t320\nGainSelector\tBlue\nGain\t2\nGainSelector\tAll\n';
      await settings.write(parseRecipe(file));
      await holds({ 'Gain[Red]': 1.5, 'Gain[Blue]': 2, 'Gain[All]': 0, GainSelector: 'All', Width: 320 });
    });

    it('writes nothing if a name or the form of a value is wrong', async () => {
      for (const [wrong, message] of [
        [{ Widht: 8 }, /Did you mean Width\?/],
        [{ ExposureTime: '1,500' }, /ambiguous/],
        [{ 'Gain[Rde]': 1 }, /GainSelector "Rde" is not one of All, Red, Blue\. Did you mean Red\?/],
        [{ 'Width[Red]': 8 }, /Width has no selector/],
        [{ UserSetLoad: 1 }, /is a command/],
        [{ TLParamsLocked: 0 }, /belongs to the connection/],
      ]) {
        await assert.rejects(settings.write({ Margin: 1, ...wrong }), { message });
      }
      assert.deepEqual(port.writes, []);
    });

    it('puts the former values back, also those that the camera moved', async () => {
      const before = await settings.export();
      await assert.rejects(
        settings.write({ BinningHorizontal: 2, AcquisitionFrameRate: 5, 'Gain[Red]': 2, 'Gain[Blue]': 30 }),
        {
          code: 'GIGE_OUT_OF_RANGE',
          message: 'Gain[Blue] 30 is above the maximum of 24 dB.',
        },
      );
      assert.deepEqual(await settings.export(), before);
      await holds({ GainSelector: 'All', Width: 656 });
    });

    it('says what it could not put back', async () => {
      port.beforeWrite = () => {
        if (port.writes.length > 0) throw refusal(0x8002);
      };
      await assert.rejects(settings.write({ Margin: 1, GevSCPD: 2 }), {
        message: 'GevSCPD: the camera refused. Margin could not be put back.',
      });
    });
  });

  describe('while the camera streams', () => {
    beforeEach(() => stream.start());

    for (const [why, recipe, pauses] of [
      ['nothing is locked', { ExposureTime: 504, 'Gain[Red]': 1.1 }, 0],
      ['the XML shows a lock', { Width: 320, OffsetX: 100 }, 1],
      ['a locked value gets rounded', { Depth: 2.4 }, 1],
      ['only the camera knows of the lock', { TestPattern: 'Ramp', Gain: 2 }, 1],
      ['the payload changes unannounced', { Margin: 4 }, 1],
    ]) {
      it(`pauses ${pauses ? 'once' : 'not at all'} if ${why}, and never for a repeat`, async () => {
        const first = await settings.write(recipe);
        assert.equal(stream.pauses, pauses);
        port.writes.length = 0;
        assert.deepEqual(await settings.write(recipe), first);
        assert.equal(stream.pauses, pauses);
        assert.deepEqual(
          port.writes.filter(({ address }) => address !== 28),
          [],
        );
      });
    }

    it('does not pause for what is wrong anyway', async () => {
      await assert.rejects(settings.write({ Width: 700 }), {
        message: 'Width 700 is above the maximum of 656.',
      });
      await settings.write({ ExposureAuto: 'Continuous' });
      await assert.rejects(settings.write({ ExposureTime: 20 }), { code: 'GIGE_LOCKED' });
      assert.equal(stream.pauses, 0);
    });

    it('resumes after a failure', async () => {
      await assert.rejects(settings.write({ Width: 320, OffsetX: 400 }), {
        message: /OffsetX 400 is above the maximum of 336/,
      });
      assert.equal(stream.running, true);
      await holds({ Width: 656, OffsetX: 0 });
    });

    it('pauses to save or load a user set', async () => {
      await settings.execute('UserSetSave[UserSet1]');
      await settings.execute('usersetload[userset1]');
      const onSet1 = port.writes.map(({ address, hex }) => `${address}=${Number(hex)}`).join(' ');
      assert.match(onSet1, /48=1 44=2 48=0 48=1 44=1 48=0$/);
      assert.equal(stream.pauses, 2);
    });

    it('exports locked settings too, across selectors, without the link or a pause', async () => {
      await settings.write({ 'Gain[Red]': 1.5 });
      assert.deepEqual(await settings.export(), {
        ...{ Width: 656, OffsetX: 0, BinningHorizontal: 1, TestPattern: 'Off', Margin: 0, Depth: 0 },
        ...{
          ExposureMode: 'Timed',
          ExposureAuto: 'Off',
          ExposureTimeAbs: 1000,
          AcquisitionFrameRateEnable: false,
        },
        ...{ 'Gain[All]': 0, 'Gain[Red]': 1.5, 'Gain[Blue]': 0 },
      });
      assert.equal(stream.pauses, 0);
      await holds({ GainSelector: 'All' });
    });
  });

  it('does not export a short recipe when it may not move a selector', async () => {
    port.beforeWrite = () => {
      throw refusal(0x8006);
    };
    await assert.rejects(settings.export(), { code: 'GIGE_REFUSED' });
  });

  describe('describe', () => {
    it('gives the tree without asking the camera', async () => {
      const { categories, features } = await settings.describe({ values: false });
      assert.deepEqual(
        categories.map(({ name }) => name),
        ['Image', 'Control', 'TransportLayerControl'],
      );
      assert.deepEqual(categories[2].features, ['PayloadSize', 'GevSCPD']);
      assert.deepEqual(features.GainSelector.choices, ['All', 'Red', 'Blue']);
      assert.deepEqual(port.reads, []);
    });

    it('gives values, limits and access for keys and categories', async () => {
      await settings.write({ 'Gain[Red]': 1.5 });
      await stream.start();
      const { features } = await settings.describe({ names: ['Gain[Red]', 'Image', 'AcquisitionFrameRate'] });
      assert.deepEqual(features['Gain[Red]'], {
        ...{
          key: 'Gain[Red]',
          name: 'Gain',
          displayName: 'Gain',
          type: 'float',
          visibility: 'Beginner',
          unit: 'dB',
        },
        ...{ selectors: ['GainSelector'], access: 'RW', min: 0, max: 24, value: 1.5 },
      });
      const { access, lockedBy, max, increment } = features.Width;
      assert.deepEqual([access, lockedBy, max, increment], ['RO', ['TLParamsLocked'], 656, 8]);
      assert.deepEqual(features.AcquisitionFrameRate.dependsOn, ['AcquisitionFrameRateEnable']);
    });
  });

  describe('standard names', () => {
    const settingsOf = (body) => withStream(featuresOf(body).features).settings;

    it("convert a variant's unit, and meet its steps", async () => {
      settings = settingsOf(
        number('ExposureTimeRaw', 0, '<Unit>ms</Unit><Inc>2</Inc>') + number('GainAbs', 4, '<Unit>dB</Unit>'),
      );
      assert.deepEqual((await settings.write({ ExposureTime: 4700, Gain: 6 })).values, {
        ExposureTime: 4000,
        Gain: 6,
      });
    });

    it('are described in the unit in which they are read', async () => {
      settings = settingsOf(
        number('ExposureTimeRaw', 0, '<Unit>ms</Unit><Min>0</Min><Max>50</Max><Inc>2</Inc>'),
      );
      await settings.write({ ExposureTime: 4000 });
      const { features } = await settings.describe({ names: ['ExposureTime'] });
      const { value, unit, max, increment } = features.ExposureTime;
      assert.deepEqual([value, unit, max, increment], [4000, 'us', 50_000, 2000]);
    });

    it('never pass a raw value off as dB or µs', async () => {
      settings = settingsOf(
        number('GainRaw', 0, '<Min>0</Min><Max>500</Max>') + number('ExposureTimeRaw', 4, ''),
      );
      await assert.rejects(settings.read(['Gain']), {
        message: /no feature "Gain" in dB.*Use GainRaw \(0 to 500\)/,
      });
      await assert.rejects(settings.write({ ExposureTime: 5 }), { message: /Use ExposureTimeRaw/ });
      await assert.rejects(settings.read(['AcquisitionFrameRate']), { code: 'GIGE_UNKNOWN_FEATURE' });
    });

    it('take a divider only as a fraction where the full rate is unknown', async () => {
      settings = settingsOf(enumeration('AcquisitionFrameRate', 0, ['fpsNormal', 'fps1_2', 'fps1_4']));
      assert.deepEqual((await settings.write({ AcquisitionFrameRate: '1/4' })).values, {
        AcquisitionFrameRate: 'fps1_4',
      });
      await assert.rejects(settings.write({ AcquisitionFrameRate: 2 }), { message: /cannot be set in Hz/ });
    });
  });
});
