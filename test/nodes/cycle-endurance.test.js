// gige-cycle in a real Node-RED, against the simulator's own record of each part.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { BELT, PART_FAULTS } = require('../../dist/lib/simulator');
const { useExamples } = require('../support/examples');
const { useFolder } = require('../support/gige');
const { putJob } = require('../support/jobs');
const { onTab } = require('../support/node-red');
const { collect, useSimulators } = require('../support/simulator');

const [PARTS, BATCH, PARTS_A_SECOND] = [2000, 50, 80];
const WINDOW = { OffsetX: 208, OffsetY: 126, Width: 240, Height: 240 };
const REGIONS = [
  { name: 'holes', measure: 'blobs', min: 4, max: 4, low: 0, high: 65, minArea: 700, maxArea: 1400 },
  { name: 'marks', x: 8, y: 17, width: 224, height: 218, measure: 'coverage', max: 0.19, low: 0, high: 65 },
  {
    name: 'colour',
    x: 46,
    y: 66,
    width: 28,
    height: 16,
    measure: 'colour',
    max: 15,
    colour: [36.7, 123.3, 228.8],
  },
];
const ALWAYS = { packetLoss: 0.005, reorder: 0.01, duplicates: 0.01, duplicateEvents: true };

/** A node whose messages `red.shown(id)` lists, also after a deploy. */
const printer = (id, value) => ({
  id,
  type: 'function',
  func: `console.log('probe ' + JSON.stringify(['${id}', ${value}]));`,
});
const cycleWith = (properties) => [
  {
    id: 'cycle',
    type: 'gige-cycle',
    inspect: 'inspect',
    wires: [['verdict'], ['verdict'], ['signals'], []],
    ...properties,
  },
  printer('verdict', '{ ...msg.verdict, ticks: msg.frame?.ticks, parts: msg.counters.parts }'),
  printer('signals', '{ ...msg.payload, job: msg.job, text: msg.fault }'),
];
const signalsAre = (red, matches) =>
  red.wait(() => matches(red.shown('signals').at(-1) ?? {}), String(matches));

describe('gige-cycle in Node-RED', () => {
  const run = useExamples();
  const startSimulator = useSimulators();
  const inFolder = useFolder();

  it('gives each of 2,000 parts one verdict and passes no bad one, through faults and deploys', async function () {
    this.timeout(900_000);
    const conveyor = { running: false, partsPerSecond: PARTS_A_SECOND };
    const simulator = await startSimulator({ conveyor, faults: ALWAYS });
    const arrivals = collect(simulator, 'arrival');
    const stops = collect(simulator, 'stopped');
    const delay = `${(1000 * BELT.barrierToCentre) / BELT.pitch / PARTS_A_SECOND}ms`;
    const line = (name) =>
      onTab([
        { id: 'camera', type: 'gige-camera', address: simulator.address, settings: WINDOW },
        {
          id: 'trigger',
          type: 'gige-trigger',
          camera: 'camera',
          plan: { mode: 'edge', source: 'optIn1', delay },
        },
        { id: 'grab', type: 'gige-grab', camera: 'camera', wires: [['inspect']] },
        { id: 'inspect', type: 'gige-inspect', regions: REGIONS, wires: [['cycle'], ['cycle']] },
        ...cycleWith({ name, camera: 'camera', deadline: 20_000 }),
      ]);
    const red = await run(line('first'));
    const verdicts = () => red.shown('verdict');

    /** The belt waits for `ready` and for each batch's verdicts, so that nothing hangs on the machine's speed. */
    async function feed(parts, meanwhile) {
      await signalsAre(red, ({ ready }) => ready);
      const batch = stops.length;
      await simulator.setConveyor({ advance: parts });
      await meanwhile?.();
      await red.wait(() => stops.length > batch);
      const { triggers } = await simulator.statistics();
      await red.wait(() => verdicts().length >= triggers, `${triggers} verdicts`);
    }
    const lose = (faults) => simulator.setFaults(faults).then(() => feed(BATCH));
    const deploy = (type) =>
      feed(BATCH, async () => {
        const before = verdicts().length;
        await red.wait(() => verdicts().length > before);
        await red.deploy(line(`after ${before}`), { 'Node-RED-Deployment-Type': type });
      });
    /** The camera goes away with a part's frame still in it. */
    async function outage(switchTo) {
      await simulator.setFaults({ loseFrames: 1 });
      await feed(1, async () => {
        await signalsAre(red, ({ busy }) => busy);
        await switchTo(false);
        await signalsAre(red, ({ ready, fault }) => !ready && fault);
      });
      await switchTo(true);
    }

    await outage((isOn) => simulator.setFaults({ unplugged: !isOn }));
    await feed(BATCH);
    await outage((isOn) => simulator.setPower(isOn));
    const troubles = [
      () => lose({ loseFrames: 3 }),
      () => deploy('full'),
      () => lose({ breakFrames: 2, errorFrames: 3 }),
      () => deploy('flows'),
      // The ids jump to just short of their wrap, and the frames around the wrap are lost.
      () => simulator.setFaults({ firstBlockId: 65_520 }).then(() => feed(10)),
      () => lose({ loseFrames: 9 }),
      () => deploy('nodes'),
      () => feed(4 * BATCH),
    ];
    for (let turn = 0; arrivals.length < PARTS; turn++) await troubles[turn % troubles.length]();

    const { frames } = simulator;
    assert.equal(frames.length, arrivals.length);
    assert.deepEqual(
      verdicts().map(({ part, parts }) => [part, parts]),
      frames.map((_, index) => [index + 1, index + 1]),
    );
    const parts = verdicts().map((verdict, index) => ({
      ...verdict,
      own: frames[index],
      ...arrivals[frames[index].part - 1],
    }));
    assert.deepEqual(
      parts.filter(({ ticks, own }) => ticks && ticks !== own.ticks),
      [],
      'judged by another frame',
    );
    assert.deepEqual(
      parts.filter(({ pass, faulty, ticks }) => pass && (faulty || !ticks)),
      [],
      'wrongly passed',
    );
    const judged = parts.filter(({ reason }) => reason === 'inspection');
    assert.deepEqual(new Set(judged.map(({ fault }) => fault)), new Set(PART_FAULTS));
    const good = arrivals.filter(({ faulty }) => !faulty);
    assert.ok(parts.filter(({ pass }) => pass).length > 0.6 * good.length, 'too few good parts passed');
    for (const cause of ['camera', 'lost'])
      assert.ok(
        parts.some(({ reason }) => reason === cause),
        cause,
      );
    assert.doesNotMatch(red.log(), /TypeError|\[error\] \[gige-cycle/);
  });

  it('comes back from a kill with the product of the last changeover, and fails the part under way at a stop', async function () {
    this.timeout(300_000);
    for (const name of ['cap', 'lid']) await putJob(inFolder(name), { regions: [{ min: 0 }] });
    const line = (job) =>
      onTab([
        { id: 'inspect', type: 'gige-inspect', job },
        ...cycleWith({ start: 'message', deadline: 600_000 }),
      ]);
    const options = { inputs: ['cycle'], settings: { gigeJobs: inFolder() } };
    const first = await run(line('cap'), options);
    await signalsAre(first, ({ ready, job }) => ready && job === 'cap');
    await first.send('cycle', { action: 'changeover', payload: 'lid' });
    await signalsAre(first, ({ ready, job }) => ready && job === 'lid');
    const file = '.config.runtime.json';
    const stored = JSON.parse(fs.readFileSync(path.join(first.userDir, file), 'utf8'));
    await first.stop('SIGKILL');

    stored.gigeVisionProducts.newer = { ...stored.gigeVisionProducts.cycle, version: 2 };
    const newer = { ...line('cap')[2], id: 'newer', inspect: '', wires: [[], [], ['newer-signals']] };
    const beside = [newer, { z: 'tab', x: 1, y: 1, wires: [], ...printer('newer-signals', 'msg.fault') }];
    const red = await run([...line('cap'), ...beside], {
      ...options,
      files: { [file]: JSON.stringify(stored) },
    });
    await signalsAre(red, ({ ready }) => ready);
    assert.deepEqual(
      new Set(
        red
          .shown('signals')
          .map(({ job }) => job)
          .filter(Boolean),
      ),
      new Set(['lid']),
    );
    await red.shows('newer-signals', (fault) => /newer version/.test(fault));

    await putJob(inFolder('tin'), { regions: [{ min: 0 }] });
    await red.deploy(line('tin'));
    await signalsAre(red, ({ ready, job }) => ready && job === 'tin');
    assert.match(red.log(), /changeover to lid no longer counts/);

    // Node-RED would drop a message that is sent as its receiver is about to be stopped.
    await red.deploy([
      ...line('tin'),
      { id: 'part', z: 'tab', x: 1, y: 1, type: 'inject', wires: [['cycle']] },
    ]);
    await red.press('part');
    await signalsAre(red, ({ busy }) => busy);
    await red.stop();
    assert.deepEqual(
      red.shown('verdict').map(({ reason }) => reason),
      ['stop'],
    );
  });
});
