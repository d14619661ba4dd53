// Recipes through `connect`, on the simulated cameras.
const assert = require('node:assert/strict');
const { assertAllExact, takeFrames, useCameras } = require('../support/cameras');

describe('recipes on a connected camera', () => {
  const { start, connect } = useCameras();

  for (const generation of ['older', 'newer']) {
    it(`find the exposure and frame rate of a JAI of the ${generation} generation`, async () => {
      const camera = await connect(await start({ generation }));
      const jai = generation === 'newer' ? 'JAI' : '';
      const mode = async () => Object.values(await camera.read([`${jai}ShutterMode`]))[0];

      const { ExposureTime } = await camera.write({ ExposureTime: '2 ms' });
      assert.ok(Math.abs(ExposureTime - 2000) < 22, `${ExposureTime} is more than a line from 2000`);
      assert.equal(await mode(), 'ExposureTimeAbs');
      await camera.write({ [`${jai}ExposureTimeRaw`]: 100 });
      assert.equal(await mode(), 'ProgrammableExposure');
      await camera.write({ [`${jai}PresetShutter`]: 3 });
      assert.equal(await mode(), 'PresetShutter');

      assert.deepEqual(await camera.write({ AcquisitionFrameRate: 45 }), { AcquisitionFrameRate: 45.25 });
      assert.deepEqual(await camera.write({ AcquisitionFrameRate: '1/4' }), {
        AcquisitionFrameRate: 'fps1_4',
      });
      assert.deepEqual(await camera.read(['ResultingFrameRate']), { ResultingFrameRate: 22.625 });
      const { features } = await camera.describe({ names: ['ResultingFrameRate'] });
      const { value, unit, type, access } = features.ResultingFrameRate;
      assert.deepEqual([value, unit, type, access], [22.625, 'Hz', 'float', 'RO']);
      await assert.rejects(camera.write({ AcquisitionFrameRate: 200 }), {
        message: /rates of 90\.5, 45\.3, 22\.6, 11\.3 Hz/,
      });
      await assert.rejects(camera.write({ Gain: 6 }), { message: /Use GainRaw/ });
    });
  }

  const JAI = { GainRaw: 120, 'SequenceMasterGain[Sequence3]': 40, 'LineSource[GPIO_Port1]': 'EEN' };
  const CHANGES = {
    older: JAI,
    newer: { GainRaw: 120, 'SequenceMasterGain[Sequence3]': 40 },
    standard: { 'Gain[Red]': 1.5, AcquisitionFrameRate: 20 },
  };
  for (const [generation, changes] of Object.entries(CHANGES)) {
    it(`give the same ${generation} camera back after a factory reset`, async () => {
      const camera = await connect(await start({ generation }));
      const factory = await camera.export();
      await camera.write({ OffsetX: 64, Width: 320, ExposureTime: 3000, ...changes });
      const exported = await camera.export();
      await camera.execute('UserSetLoad[Default]');
      assert.deepEqual(await camera.export(), factory);
      await camera.write(exported);
      assert.deepEqual(await camera.export(), exported);
      assert.notDeepEqual(exported, factory);
    });
  }

  it('save and load a user set under a running stream', async () => {
    const simulator = await start();
    const camera = await connect(simulator);
    const stop = camera.stream(() => {});
    await camera.write({ Width: 320 });
    await camera.execute('UserSetSave[UserSet2]');
    await camera.write({ Width: 480 });
    await camera.execute('UserSetLoad[UserSet2]');
    const frames = await camera.snap({ count: 2 });
    stop();
    assert.deepEqual(
      frames.map(({ info }) => info.width),
      [320, 320],
    );
    await assertAllExact(simulator, await takeFrames(camera, 1));
  });

  it('never mix when two writers use one selector at once', async () => {
    const simulator = await start();
    const cameras = [await connect(simulator), await connect(simulator)];
    await Promise.all(
      cameras.map(async (camera, writer) => {
        const key = `SequenceMasterGain[Sequence${writer + 2}]`;
        for (let round = 0; round < 20; round++) {
          const recipe = { [key]: 100 * (writer + 1) + round };
          assert.deepEqual(await Promise.all([camera.write(recipe), camera.read([key])]), [recipe, recipe]);
        }
      }),
    );
    const final = {
      'SequenceMasterGain[Sequence2]': 119,
      'SequenceMasterGain[Sequence3]': 219,
      SequenceSelector: 'Sequence1',
    };
    assert.deepEqual(await cameras[0].read(Object.keys(final)), final);
  });
});
