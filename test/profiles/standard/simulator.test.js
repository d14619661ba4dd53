'use strict';
const assert = require('node:assert/strict');
const { pulsesOf, useRig } = require('../../support/signals');
const { traceEdges, untilStatistics } = require('../../support/simulator');
const { until } = require('../../support/until');

for (const relocate of [false, true]) {
  describe(`triggers and lines by the standard's names${relocate ? ', relocated' : ''}`, () => {
    const rig = useRig({ generation: 'standard', relocate });

    it('fires a software trigger with one command', async () => {
      const { camera } = rig;
      await assert.rejects(camera.fire(), { code: 'GIGE_UNAVAILABLE' });
      const plan = { mode: 'edge', source: 'software', exposure: '1080us' };
      await camera.configureTrigger(plan);
      assert.equal(await rig.count('featureWrites', () => camera.configureTrigger(plan)), 0);
      const frames = await rig.stream();
      assert.equal(
        (await rig.recordOf(await rig.frameAfter(frames, () => camera.fire()))).exposureNs,
        1_080_000,
      );
      const commands = [];
      for (let shot = 0; shot < 3; shot++)
        await rig.frameAfter(frames, async () =>
          commands.push(await rig.count('commands', () => camera.fire())),
        );
      assert.equal(Math.min(...commands), 1);
    });

    it("takes a line by either name, on either edge, or for the pulse's width", async () => {
      const { camera, simulator } = rig;
      const { source } = await camera.configureTrigger({ source: '!optIn2' });
      const frames = await rig.stream();
      assert.equal(await rig.count('triggers', () => simulator.setInput('optIn2', true)), 0);
      await rig.frameAfter(frames, () => simulator.setInput('optIn2', false));
      await camera.configureTrigger({ mode: 'pulse-width', source });
      const frame = await rig.frameAfter(frames, () => simulator.pulseInput('optIn2', '7ms'));
      assert.equal((await rig.recordOf(frame)).exposureNs, 7e6);
    });

    it("runs the plan that the contract gives for JAI's soft0", async () => {
      await rig.camera.configureTrigger({ mode: 'edge', source: 'soft0', exposure: '2ms' });
      await rig.frameAfter(await rig.stream(), () => rig.camera.fire());
    });

    it('runs at a rate', async () => {
      const { rateHz } = await rig.camera.configureTrigger({ rate: 50 });
      const frames = await rig.stream();
      await until(() => frames.length >= 3);
      const ticks = Number(BigInt(frames[2].ticks) - BigInt(frames[1].ticks)) / (frames[2].id - frames[1].id);
      assert.deepEqual([rateHz, rig.camera.info.ticksPerSecond / ticks].map(Math.round), [50, 50]);
    });

    it('routes, sets and pulses outputs, and restores them after a power cycle', async () => {
      const { camera, simulator } = rig;
      const edges = await traceEdges(simulator, ['optOut1', 'optOut2']);
      await camera.pulse({ line: 'optOut1', width: '5ms' });
      await until(async () => pulsesOf(await edges(), 'optOut1').length === 1);
      await camera.setLevels({ optOut1: true });
      const report = await camera.configureGpio({ routes: { optOut2: '!een' } }, 'first');
      assert.ok(Object.values(report.routes).includes('!ExposureActive'));
      assert.equal(await rig.count('featureWrites', () => camera.configureGpio(report, 'second')), 0);
      await assert.rejects(camera.configureGpio({ routes: { optOut2: 'off' } }, 'second'), {
        code: 'GIGE_CONFLICT',
      });
      await rig.powerCycle();
      assert.deepEqual(await camera.readGpio(), report);
      await untilStatistics(simulator, ({ outputs }) => outputs.optOut1 && outputs.optOut2);
    });

    it('says what the camera lacks', async () => {
      const { camera } = rig;
      const lacks = (work, message) => assert.rejects(work, { code: 'GIGE_UNSUPPORTED', message });
      await lacks(camera.configureTrigger({ steps: [{}] }), /mode sequence needs a JAI/);
      await lacks(
        camera.configureTrigger({ source: 'Line9' }),
        /no trigger source "Line9". It has .*Software/,
      );
      await lacks(camera.configureGpio({ pulses: { pulse0: { width: 5 } } }), /pulse generators of the JAI/);
      await lacks(camera.configureGpio({ routes: { optOut3: 'een' } }), /no output "optOut3". It has Line/);
      await lacks(camera.fire('readout'), /delayed readout/);
    });
  });
}
