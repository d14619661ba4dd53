const assert = require('node:assert/strict');
const fc = require('fast-check');
const { PulseGenerator } = require('../../dist/lib/simulator/gpio/pulse-generator');
const { Timeline } = require('../../dist/lib/simulator/timeline');
const { collect, traceEdges, untilStatistics } = require('../support/simulator');
const { until } = require('../support/until');
const { SMALL, useHosts } = require('./host');

const LINE_NS = 21_600;
const TICK_NS = 16;

/** The registers of generator 0, on the pixel clock. */
function generator0({ divide = 1, length, start, end, repeat, clear }) {
  const registers = {
    0xb000: 1,
    0xb004: divide - 1,
    0xb018: 4,
    0xb00c: start,
    0xb010: repeat,
    0xb014: end,
    0xb008: length,
  };
  return [...Object.entries(registers).map(([address, value]) => [Number(address), value]), [0xb018, clear]];
}

/** Waits for `count` edges, and gives them as `[signal, level, nanoseconds since the first]`. */
async function timed(edges, count) {
  const all = await until(() => edges().then((list) => list.length >= count && list));
  return all.slice(0, count).map(({ signal, level, ns }) => [signal, level, ns - all[0].ns]);
}

/** Waits until the last frame has been read out, so that a trigger is not too early. */
async function rest({ simulator }) {
  const { ns } = await simulator.statistics();
  return untilStatistics(simulator, (now) => now.ns > ns + 25e6);
}

describe('simulator: signals', () => {
  const connect = useHosts();

  it('gives one 10 µs pulse 2.5 µs after an edge, for example 6.5.1', async () => {
    const host = await connect();
    await host.writeAll([
      [0xa040, 2],
      ...generator0({ length: 1000, start: 100, end: 500, repeat: 1, clear: 4 }),
    ]);
    await host.writeAll([
      [0xb060, 0x10],
      [0xb090, 4],
    ]);
    await host.start(SMALL);
    const edges = await traceEdges(host.simulator, ['optIn1', 'trigger0', 'een']);
    await host.simulator.setInput('optIn1', true);
    await host.block(1);
    assert.deepEqual(await timed(edges, (await edges()).length), [
      ['optIn1', true, 0],
      ['trigger0', true, 2500],
      ['een', true, 2500],
      ['trigger0', false, 12_500],
      ['een', false, 2500 + LINE_NS],
    ]);
  });

  it('takes 46.3 frames a second, for example 6.5.2', async () => {
    const host = await connect();
    await host.writeAll([
      [0xa040, 1],
      ...generator0({ divide: 864, length: 1000, start: 100, end: 500, repeat: 0, clear: 0 }),
    ]);
    await host.write(0xb060, 0x10);
    await host.start(SMALL);
    const frames = await host.records(6);
    assert.equal((5e9 / ((frames[5].ticks - frames[0].ticks) * TICK_NS)).toFixed(1), '46.3');
  });

  it('shows the stray edge that a careless write makes, and keeps an invalid pair low', async () => {
    const host = await connect({ xml: false });
    const outputs = collect(host.simulator, 'output');
    // At power-on a generator's output is high.
    await host.writeAll([
      [0xb070, 0x10],
      [0xb018, 4],
      [0xb074, 0x00],
      [0xb074, 0xff],
    ]);
    await host.simulator.statistics();
    assert.deepEqual(
      outputs.map(({ name, level }) => [name, level]),
      [
        ['optOut1', true],
        ['optOut1', false],
        ['optOut2', true],
      ],
    );
  });

  it('starts at once while FVAL is low, and on a line while it is high', async () => {
    const host = await connect();
    // Two triggers, 10.01 ms apart: the second comes while the first frame is read out.
    await host.writeAll(generator0({ length: 400_400, start: 40, end: 80, repeat: 2, clear: 4 }));
    await host.writeAll([
      [0xb060, 0x10],
      [0xb090, 5],
      [0xa040, 2],
    ]);
    await host.write(0xb014, 40 + 60_000);
    await host.start(SMALL);
    const edges = await traceEdges(host.simulator, ['trigger0', 'een']);
    await host.simulator.setInput('optIn2', true);
    const rises = (await timed(edges, 6)).filter(([, level]) => level).map(([, , ns]) => ns);
    const readout = 1_500_000;
    const nextLine = readout + Math.ceil((10_010_000 - readout) / LINE_NS) * LINE_NS;
    assert.deepEqual(rises, [0, 0, 10_010_000, nextLine]);
  });

  it('ignores triggers that come too early, which leaves 90 frames a second at most', async () => {
    const host = await connect();
    await host.writeAll([
      ...generator0({ divide: 40, length: 11_050, start: 1, end: 9, repeat: 0, clear: 0 }),
      [0xb060, 0x10],
      [0xa040, 1],
    ]);
    await host.start(SMALL);
    const [first, second] = await host.records(2);
    assert.equal((second.ticks - first.ticks) * TICK_NS, 2 * 11_050_000);
    await host.write(0xb008, 11_125);
    const frames = await host.records(6);
    assert.ok(Math.abs((frames[5].ticks - frames[4].ticks) * TICK_NS - 11_125_000) <= LINE_NS + TICK_NS);
  });

  it('exposes for the width of a pulse, on either polarity', async () => {
    const host = await connect({ generation: 'newer' });
    const mode = { TriggerMode: 'On', TriggerSource: 'Line6', ExposureMode: 'TriggerWidth' };
    await host.simulator.setInput('optIn2', true);
    await host.start({ ...SMALL, ...mode, TriggerActivation: 'FallingEdge' });
    assert.equal(await host.read(0xa040), 2);
    await host.simulator.pulseInput('optIn2', '30ms');
    await host.block(1);
    assert.equal(host.simulator.frames[0].exposureNs, 30e6);
  });

  it('steps through a sequence, and stops after its repetitions', async () => {
    const host = await connect();
    for (const step of [1, 2]) {
      const fields = { SequenceROISizeX: 64 * step, SequenceROISizeY: 8, SequenceExposureTimeRaw: 10 * step };
      await host.set({ SequenceSelector: `Sequence${step}`, ...fields });
    }
    await host.writeAll([
      ...generator0({ divide: 40, length: 12_000, start: 1, end: 9, repeat: 5, clear: 4 }),
      [0xb060, 0x10],
      [0xb090, 5],
    ]);
    await host.start({
      SequenceEndingPosition: 2,
      SequenceRepetitions: 2,
      ExposureMode: 'SequentialEPSTrigger',
    });
    await host.simulator.setInput('optIn2', true);
    await untilStatistics(host.simulator, ({ ignoredTriggers }) => ignoredTriggers === 1);
    const steps = [
      [1, 64, 10],
      [2, 128, 20],
    ];
    assert.deepEqual(
      host.simulator.frames.map((frame) => [frame.step, frame.width, frame.exposureNs / LINE_NS]),
      [...steps, ...steps],
    );
  });

  it('holds a delayed frame until trigger 1', async () => {
    const host = await connect();
    await host.writeAll([
      [0xb060, 4],
      [0xb064, 5],
      [0xa040, 17],
    ]);
    await host.start(SMALL);
    await host.simulator.pulseInput('optIn2', '1us');
    await host.simulator.pulseInput('optIn1', '1us');
    const held = await rest(host);
    assert.deepEqual([held.triggers, held.frames], [1, 0]);
    await host.simulator.pulseInput('optIn2', '1us');
    assert.ok((await host.block(1)).ticks < BigInt(held.ticks));
  });

  it('counts lines through a generator, and samples a signal that is too fast to follow', async () => {
    const host = await connect({ xml: false });
    await host.writeAll([
      ...generator0({ length: 100, start: 10, end: 20, repeat: 1, clear: 4 }),
      [0xb090, 0],
    ]);
    const rises = (await timed(await traceEdges(host.simulator, ['pulse0']), 5)).filter(([, level]) => level);
    assert.equal(rises[1][2] - rises[0][2], LINE_NS);

    await host.simulator.trace([]);
    const outputs = collect(host.simulator, 'output');
    await host.writeAll([
      ...generator0({ length: 2, start: 0, end: 1, repeat: 0, clear: 0 }),
      [0xb070, 0x10],
    ]);
    const { ns } = await untilStatistics(host.simulator, ({ signalOverruns }) => signalOverruns > 5);
    assert.equal(outputs[2].ns - outputs[1].ns, 25);
    assert.ok(outputs.length <= 4100 + (ns - outputs[0].ns) / 1e6);
  });
});

describe('simulator: a pulse generator', () => {
  it('agrees with a counter that is stepped tick by tick', () => {
    const count = (min) => fc.integer({ min, max: 7 });
    const settings = fc.record({
      length: count(1),
      start: count(0),
      end: count(1),
      repeat: fc.nat(3),
      clear: fc.constantFrom(0, 1, 2, 4, 8),
    });
    const property = fc.property(settings, fc.uniqueArray(fc.nat(50), { maxLength: 5 }), (set, toggles) => {
      const generator = new PulseGenerator({ ...set, clear: 16, tickNs: 25 }, 0);
      generator.configure({ ...set, tickNs: 25 }, 0, false);
      let [input, running, counter, cycles, level, due] = [false, set.clear <= 1, 0, 0, false, 0];
      for (let tick = 0; tick < 60; tick++) {
        if (toggles.includes(tick) && set.clear !== 0) {
          input = !input;
          if (set.clear <= 2) [running, counter, cycles] = [input === (set.clear === 2), 0, 0];
          else if (input === (set.clear === 4)) [running, counter, cycles] = [true, 0, 0];
          generator.onInput(input, 25 * tick);
          due = 0;
        }
        const expected = running && counter >= set.start && counter < set.end;
        assert.equal(generator.level(25 * tick), expected);
        if (expected !== level) assert.ok(due <= 25 * tick, 'an edge was not foreseen');
        [level, due] = [expected, generator.nextChange(25 * tick)];
        assert.ok(due > 25 * tick);
        if (++counter === set.length) [counter, cycles] = [0, cycles + 1];
        if (set.clear !== 0 && set.repeat > 0 && cycles === set.repeat) running = false;
      }
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });
});

describe('simulator: time', () => {
  it('runs late events at their own times, but waits for a backlog instead of adding to it', () => {
    let hostMs = 0;
    const timeline = new Timeline(() => hostMs);
    const times = [];
    const every10ms = () => {
      times.push(timeline.now / 1e6);
      timeline.at(timeline.now + 10e6, every10ms);
    };
    timeline.at(10e6, every10ms);
    timeline.isHeld = () => times.length === 3;
    hostMs = 500;
    timeline.advance();
    assert.deepEqual([times, timeline.slipped], [[10, 20, 30], 460e6]);
    timeline.isHeld = () => false;
    hostMs = 515;
    timeline.advance();
    timeline.stop();
    assert.deepEqual(times, [10, 20, 30, 40, 50]);
  });
});
