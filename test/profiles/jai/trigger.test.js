'use strict';
const assert = require('node:assert/strict');
const { describeEachJai, useRig } = require('../../support/signals');
const { traceEdges, untilStatistics } = require('../../support/simulator');
const { until } = require('../../support/until');

describeEachJai('triggers of a JAI camera', (rig, generation) => {
  it('exposes one frame for each software trigger, with the fewest commands', async () => {
    const { camera } = rig;
    const report = await camera.configureTrigger({ mode: 'edge', source: 'software', exposure: '1ms' });
    assert.deepEqual([report.mode, report.source, report.exposureUs], ['edge', 'software', 993.6]);
    const frames = await rig.stream();
    const frame = await rig.frameAfter(frames, () => camera.fire());
    assert.equal((await rig.recordOf(frame)).exposureNs, 993_600);
    const commands = [];
    for (let shot = 0; shot < 3; shot++)
      await rig.frameAfter(frames, async () =>
        commands.push(await rig.count('commands', () => camera.fire())),
      );
    // A heartbeat may fall into any one of them.
    assert.equal(Math.min(...commands), generation === 'older' ? 2 : 1);
    assert.equal(frames.length, 4);
  });

  it('takes either edge of an input, and a delay', async () => {
    const { camera, simulator } = rig;
    const frames = await rig.stream();
    const edges = await traceEdges(simulator, ['een']);
    for (const [plan, afterNs] of [
      [{ source: 'optIn2' }, 0],
      [{ source: 'optIn2', edge: 'falling' }, 3e6],
      [{ source: '!optIn2', delay: '250us' }, 3.25e6],
    ]) {
      await camera.configureTrigger(plan);
      await rig.idle();
      let edgeAt;
      await rig.frameAfter(frames, async () => (edgeAt = await simulator.pulseInput('optIn2', '3ms')));
      const exposures = await until(async () => {
        const starts = (await edges()).filter(({ level, ns }) => level && ns >= edgeAt);
        return starts.length > 0 && starts;
      });
      assert.deepEqual(
        exposures.map(({ ns }) => ns - edgeAt),
        [afterNs],
      );
    }
    await assert.rejects(camera.fire(), { code: 'GIGE_UNAVAILABLE', message: /software cannot fire/ });
  });

  it('times a pulse-width exposure by a generator, or by the input', async () => {
    const { camera, simulator } = rig;
    await camera.configureTrigger({ mode: 'pulse-width', source: 'optIn1' });
    const frames = await rig.stream();
    const exposure = async (cause) => (await rig.recordOf(await rig.frameAfter(frames, cause))).exposureNs;
    assert.equal(await exposure(() => simulator.pulseInput('optIn1', '7ms')), 7e6);
    for (const [time, ns] of [
      ['21.6us', 21_600],
      ['45ms', 45e6],
    ]) {
      await camera.configureTrigger({ mode: 'pulse-width', source: 'software', exposure: time });
      assert.equal(await exposure(() => camera.fire()), ns);
    }
    assert.equal((await camera.configureTrigger({ mode: 'pulse-width', exposure: '2s' })).exposureUs, 2e6);
    await assert.rejects(
      camera.configureTrigger({ mode: 'pulse-width', exposure: '2.1s' }),
      /from 21.6 µs to 2 s, not 2.1 s/,
    );
    await camera.configureTrigger({ mode: 'continuous' });
    assert.deepEqual(Object.keys((await camera.readGpio()).timing), ['tickUs']);
  });

  it('triggers itself at a rate', async () => {
    assert.equal((await rig.camera.configureTrigger({ source: 'internal', rate: 62.5 })).rateHz, 62.5);
    const frames = await rig.stream();
    await until(() => frames.length >= 2);
    assert.equal(
      Number(BigInt(frames[1].ticks) - BigInt(frames[0].ticks)) / (frames[1].id - frames[0].id),
      1e6,
    );
    assert.match((await rig.camera.configureTrigger({ rate: 120 })).warnings[0], /will miss triggers/);
  });

  it('reports the exposure and the rate that a partial scan allows', async () => {
    const { camera } = rig;
    assert.match((await camera.configureTrigger({ rate: 90.5 })).warnings[0], /will miss triggers/);
    assert.deepEqual((await camera.configureTrigger({ rate: 90 })).warnings, []);
    await camera.write({ PartialScan: 'Partial_1_8' });
    try {
      assert.deepEqual((await camera.configureTrigger({ rate: 350 })).warnings, []);
      assert.match((await camera.configureTrigger({ rate: 400 })).warnings[0], /will miss triggers/);
      await camera.configureTrigger({ source: 'software' });
      const frames = await rig.stream();
      for (const plan of [{ exposure: '8ms' }, { steps: [{ exposure: '8ms' }] }]) {
        const report = await camera.configureTrigger({ source: 'software', ...plan });
        assert.match(report.warnings[0], /exposes for 2\.765 ms at most/);
        const { exposureNs } = await rig.recordOf(await rig.frameAfter(frames, () => camera.fire()));
        assert.equal((report.steps?.[0] ?? report).exposureUs, exposureNs / 1000);
      }
    } finally {
      await camera.write({ PartialScan: 'FullFrame' });
    }
  });

  it('names the step of each frame of a sequence, also after lost frames and a restart', async () => {
    const { camera, simulator } = rig;
    const steps = [
      { name: 'dark', exposure: '216us' },
      { exposure: '432us', gain: 100 },
      { exposure: '864us' },
      { exposure: '1080us', width: 320, height: 200, offsetX: 64 },
    ];
    await camera.configureTrigger({ mode: 'sequence', source: 'software', steps });
    const frames = await rig.stream();
    const shoot = () => rig.frameAfter(frames, () => camera.fire());
    const lose = async () => {
      await simulator.setFaults({ loseFrames: 1 });
      await rig.idle();
      const made = simulator.frames.length;
      await camera.fire();
      await until(() => simulator.frames.length > made);
    };
    for (const act of [lose, shoot, shoot, shoot, shoot, lose, shoot]) await act();
    await camera.setLevels({ soft3: true });
    await shoot();
    await shoot();
    await camera.write({ PixelFormat: 'BayerRG10' });
    await shoot();
    await camera.write({ PixelFormat: 'BayerRG8' });

    assert.deepEqual(
      frames.map(({ step }) => step),
      [2, 3, 4, 1, 3, 4, 1, 1],
    );
    for (const frame of frames) {
      const { step, exposureNs } = await rig.recordOf(frame);
      assert.deepEqual([frame.step, frame.exposureUs * 1000], [step, exposureNs]);
    }
    assert.deepEqual(
      [frames[0].gain, frames[3].stepName, frames[2].width, frames[2].offsetX, frames[2].pixels.length],
      [100, 'dark', 320, 64, 64_000],
    );
  });

  it('holds a frame back until the readout trigger', async () => {
    const { camera, simulator } = rig;
    await camera.configureTrigger({ mode: 'delayed-readout', source: 'software', readout: 'software' });
    const frames = await rig.stream();
    assert.equal(await rig.count('frames', () => camera.fire().then(() => rig.idle(30))), 0);
    await rig.frameAfter(frames, () => camera.fire('readout'));
    await camera.configureTrigger({ mode: 'delayed-readout', source: 'software', readout: '!optIn2' });
    await camera.fire();
    await rig.frameAfter(frames, () => simulator.pulseInput('optIn2'));
    assert.equal(frames.length, 2);
  });

  it('writes nothing for a plan that holds already, or for one that it refuses', async () => {
    const { camera } = rig;
    for (const plan of [
      { mode: 'edge', source: 'software', exposure: '11.037ms' },
      { mode: 'pulse-width', source: '!optIn1', exposure: '30ms', delay: '1ms' },
      { mode: 'delayed-readout', rate: 3, exposure: '43.2us' },
      { steps: [{ exposure: '1ms' }, { gain: 5, offsetX: 16 }], source: 'soft2' },
    ]) {
      const report = await camera.configureTrigger(plan);
      assert.equal(
        await rig.count('featureWrites', async () =>
          assert.deepEqual(await camera.configureTrigger(plan), report),
        ),
        0,
      );
    }
    const writes = await rig.count('featureWrites', async () => {
      for (const [plan, message] of [
        [{ source: 'optIn1', exposure: '20ms' }, /outside the shutter's 43.2 µs to 11.037 ms/],
        [{ source: 'fval' }, /fval cannot drive trigger0/],
        [{ source: 'optoIn1' }, /Did you mean optIn1/],
        [{ source: 'optIn1', steps: [{}, { gain: 9999 }] }, /step 2: .*9999/],
        [{ source: 'optIn1', steps: [{ width: 600, offsetX: 64 }] }, /step 1: .*do not fit the width of 656/],
      ]) {
        await assert.rejects(camera.configureTrigger(plan), message);
      }
    });
    assert.equal(writes, 0);
  });

  it('fires what a recipe has set up', async () => {
    const { camera } = rig;
    await assert.rejects(camera.fire(), { code: 'GIGE_UNAVAILABLE', message: /mode continuous/ });
    await camera.write(
      generation === 'older'
        ? { ExposureMode: 'EdgePreSelect', 'LineSource[CameraTrigger0]': 'SoftwareTrigger2' }
        : { 'TriggerMode[FrameStart]': 'On', 'TriggerSource[FrameStart]': 'Software' },
    );
    await rig.frameAfter(await rig.stream(), () => camera.fire());
  });

  it('resets the timestamp by command and by an input', async () => {
    const { camera, simulator } = rig;
    await camera.configureGpio({ routes: { timestampReset: 'optIn2' } });
    for (const reset of [() => camera.resetTimestamp(), () => simulator.pulseInput('optIn2')]) {
      await rig.idle(2);
      const before = await simulator.statistics();
      await reset();
      const { ticks, ns } = await simulator.statistics();
      assert.ok(Number(ticks) * 16 <= ns - before.ns);
    }
  });
});

describe('triggers of a JAI camera, when things go wrong', () => {
  const rig = useRig({});

  for (const [fault, fired] of [
    ['loseAcks', 1],
    ['loseCommands', 0],
  ]) {
    it(`fails a trigger under ${fault}, sends it no second time, and does not swallow the next`, async () => {
      const { camera, simulator } = rig;
      await camera.configureTrigger({ mode: 'edge', source: 'soft0' });
      const frames = await rig.stream();
      await rig.frameAfter(frames, () => camera.fire());
      await rig.idle();
      await simulator.setFaults({ [fault]: 1 });
      assert.equal(
        await rig.count('triggers', () => assert.rejects(camera.fire(), { code: 'GIGE_TIMEOUT' })),
        fired,
      );
      await until(async () => (await simulator.trace(['soft0'])).soft0 === false);
      await camera.readGpio();
      assert.equal(await rig.count('triggers', () => camera.fire()), 1);
    });
  }

  it('fires a line that was left high', async () => {
    await rig.camera.configureTrigger({ mode: 'edge', source: 'soft0' });
    const frames = await rig.stream();
    await rig.frameAfter(frames, () => rig.camera.setLevels({ soft0: true }));
    await rig.frameAfter(frames, () => rig.camera.fire());
  });

  it('comes back from a power cycle with its sequence, at the first step', async () => {
    const { camera, simulator } = rig;
    await camera.configureTrigger({
      source: 'software',
      steps: [
        { name: 'a', exposure: '216us' },
        { name: 'b', exposure: '432us' },
      ],
    });
    const frames = await rig.stream();
    await rig.frameAfter(frames, () => camera.fire());
    await rig.powerCycle();
    await untilStatistics(simulator, ({ acquiring }) => acquiring);
    const frame = await rig.frameAfter(frames, () => camera.fire());
    assert.deepEqual([frame.stepName, (await rig.recordOf(frame)).exposureNs], ['a', 216_000]);
  });

  it('takes a delay of most of the period, and no more', async () => {
    assert.equal((await rig.camera.configureTrigger({ rate: 25, delay: '30ms' })).delayUs, 30_000);
    await assert.rejects(rig.camera.configureTrigger({ rate: 25, delay: '40ms' }), /that are 40 ms apart/);
  });

  it('keeps a software trigger off the soft trigger that is named for the readout', async () => {
    const { line, readout } = await rig.camera.configureTrigger({ source: 'software', readout: 'soft0' });
    assert.deepEqual([line, readout], ['soft1', 'soft0']);
  });

  it('warns of a pulse-width exposure that the host would time', async () => {
    const plan = { mode: 'pulse-width', source: 'soft0' };
    assert.match((await rig.camera.configureTrigger(plan)).warnings[0], /as long as the host holds soft0/);
    assert.deepEqual((await rig.camera.configureTrigger({ ...plan, exposure: '5ms' })).warnings, []);
  });

  it('names both owners of the trigger, and says when no generator is free', async () => {
    const { camera } = rig;
    await camera.configureTrigger({ mode: 'edge', source: 'optIn1' }, 'first');
    const conflict = { code: 'GIGE_CONFLICT', message: /(first and second|second and first) both set/ };
    await assert.rejects(camera.configureTrigger({ mode: 'edge', source: 'optIn2' }, 'second'), conflict);
    await assert.rejects(camera.configureTrigger({ mode: 'continuous' }, 'second'), conflict);
    await assert.rejects(camera.configureGpio({ routes: { trigger0: 'soft1' } }, 'second'), conflict);
    const pulse = { width: '1ms' };
    await camera.configureGpio(
      { pulses: { pulse0: pulse, pulse1: pulse, pulse2: pulse, pulse3: pulse } },
      'second',
    );
    await assert.rejects(camera.configureTrigger({ rate: 5 }, 'first'), /all are in use: pulse0 by second/);
    await assert.rejects(camera.configureTrigger({ source: 'action' }, 'first'), {
      code: 'GIGE_UNSUPPORTED',
    });
  });
});
