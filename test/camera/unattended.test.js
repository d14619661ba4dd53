'use strict';
// What must hold when nobody is there to help.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { useHosts } = require('../simulator/host');
const { takeFrames, useCameras } = require('../support/cameras');
const { until } = require('../support/until');

describe('a camera that is left alone', () => {
  const { start, open, connect } = useCameras();

  async function leftWith(recipe) {
    const simulator = await start();
    const earlier = await connect(simulator);
    await earlier.write(recipe);
    await earlier.close();
    return simulator;
  }
  const CROPPED = { Width: 320, Height: 200, OffsetX: 200, OffsetY: 100 };

  it('has the offsets of an earlier run give way to the settings, and says so', async () => {
    const { address } = await leftWith(CROPPED);
    const camera = open({ address, settings: { Width: 656, height: 494 } });
    const warnings = [];
    camera.on('warning', ({ message }) =>
      warnings.push(/Offset. was moved from \d+ to 0/.exec(message)?.[0]),
    );
    await camera.ready();
    const [{ info }] = await takeFrames(camera, 1);
    assert.deepEqual([info.width, info.height, info.offsetX, info.offsetY], [656, 494, 0, 0]);
    assert.deepEqual(warnings.sort(), ['OffsetX was moved from 200 to 0', 'OffsetY was moved from 100 to 0']);
  });

  it('comes back from a power cycle with the settings that an offset gave way to', async () => {
    const simulator = await start();
    await (await connect(simulator)).write(CROPPED);
    const camera = await connect(simulator, { settings: { Width: 656 } });
    await camera.write({ GainRaw: 77 });
    await simulator.powerCycle();
    await until(() => camera.statistics().reconnects > 0 && camera.status.state === 'connected');
    const expected = { ...CROPPED, Width: 656, OffsetX: 0, GainRaw: 77 };
    assert.deepEqual(await camera.read(Object.keys(expected)), expected);
  });

  it('keeps its offsets if they are not in the way, are named, or would make no room', async () => {
    const simulator = await leftWith(CROPPED);
    const camera = await connect(simulator, { settings: { Width: 320 } });
    for (const settings of [{ Width: 9000 }, { Width: 656, offsetx: 200 }]) {
      await assert.rejects(connect(simulator, { settings }), { code: 'GIGE_OUT_OF_RANGE' });
    }
    await assert.rejects(camera.write({ Width: 656 }), { code: 'GIGE_OUT_OF_RANGE' });
    assert.deepEqual(await camera.read(Object.keys(CROPPED)), CROPPED);
  });

  /** The standard camera has the same switch inside, so one more entry lets a user output trigger it. */
  const hosts = useHosts();
  async function withUserOutputTrigger() {
    const xml = String(await (await hosts({ generation: 'standard', control: false })).file());
    const entry = '<EnumEntry Name="UserOutput0"><Value>12</Value></EnumEntry>';
    return { xmlText: xml.replace(/<Enumeration Name="TriggerSource"[^>]*>/, `$&${entry}`) };
  }

  for (const generation of ['older', 'standard']) {
    it(`is not sent a level again that would trigger it late, but any other: ${generation}`, async () => {
      const faults = generation === 'standard' ? await withUserOutputTrigger() : {};
      const simulator = await start({ generation, faults, conveyor: { barrier: false } });
      const camera = await connect(simulator);
      await camera.configureTrigger({ mode: 'edge', source: 'soft0' });
      await camera.setLevels({ soft0: true });
      await simulator.setFaults({ loseCommands: 1 });
      await camera.setLevels({ soft0: false });
      await simulator.setFaults({ loseCommands: 1 });
      await assert.rejects(camera.setLevels({ soft0: true }), { code: 'GIGE_TIMEOUT' });
      const { levels } = await camera.readGpio();
      assert.equal(levels.soft0 ?? levels.UserOutput0, false);
    });
  }

  it('is waited for without a trace in memory', () => {
    const program = `
      const { pause } = require(${JSON.stringify(require.resolve('../../dist/lib/common/abort'))});
      const { signal } = new AbortController();
      const heapAfter = async (rounds) => {
        while (rounds--) await Promise.all(Array.from({ length: 200 }, () => pause(0, signal)));
        gc();
        await pause(1);
        gc();
        return process.memoryUsage().heapUsed;
      };
      heapAfter(20).then(async (before) => console.log((await heapAfter(150)) - before));`;
    const grown = Number(execFileSync(process.execPath, ['--expose-gc', '-e', program]));
    assert.ok(grown < 600_000, `30,000 waits left ${grown} bytes`);
  });
});
