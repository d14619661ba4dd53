const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { listRecording, readRecorded } = require('../../dist/lib');
const { BELT, PART_FAULTS } = require('../../dist/lib/simulator');
const { example, rigOn, stationPlates, useExamples } = require('../support/examples');

const PARTS = 150;
const PARTS_A_SECOND = 25;
const nodeOf = (id) => example('inspection-station').find((node) => node.id === id);

describe('the inspection station', () => {
  const run = useExamples();

  /** On a fast belt that stands after each part until the test feeds the next, so that no result hangs on time. */
  async function indexedStation(deadline) {
    const delay = `${(1000 * BELT.barrierToCentre) / BELT.pitch / PARTS_A_SECOND}ms`;
    const [pass, fail, ...others] = nodeOf('station-cycle').wires;
    const nodes = example('inspection-station', {
      'station-timing': { plan: nodeOf('station-timing').plan.replace('250ms', delay) },
      'station-cycle': { deadline, wires: [[...pass, 'verdict', 'values'], [...fail, 'verdict'], ...others] },
      // Nobody looks at the overlays of good parts.
      'station-inspect': { annotate: 'failed' },
      'station-belt': { type: 'debug', complete: 'payload' },
    });
    const probes = [
      { id: 'verdict', type: 'debug', complete: 'verdict', wires: [] },
      { id: 'values', type: 'debug', complete: 'inspection.regions', wires: [] },
    ];
    const conveyor = { ...stationPlates(), running: false, partsPerSecond: PARTS_A_SECOND };
    const red = await run([...nodes, ...probes, ...rigOn('station-camera', { conveyor })], { inputs: ['rig'] });
    await red.shows('station-belt', ({ running }) => running);
    const events = (name) => red.shown('rig-out').filter(({ topic }) => topic === name);
    let [fed, rejects] = [0, 0];
    async function feed() {
      await red.send('rig', { action: 'feed' });
      const number = ++fed;
      const verdict = await red.shows('verdict', ({ part }) => part === number);
      if (!verdict.pass) rejects++;
      await red.wait(() => events('stopped').length >= fed && events('optOut1').length >= 2 * rejects);
      return verdict;
    }
    const state = async () => (await red.request('GET', 'camera/state')).body;
    return { red, events, feed, state };
  }

  it('rejects every faulty part of 150, passes the good ones by a wide margin, and records the rejects', async function () {
    this.timeout(600_000);
    const { red, events, feed, state } = await indexedStation(40_000);
    // A part's fate is known when the next has pushed it out of the gate.
    while (events('part').length < PARTS) await feed();

    const parts = events('part').map(({ payload }) => payload);
    assert.deepEqual(
      parts.filter(({ fault, rejected }) => rejected !== Boolean(fault)),
      [],
    );
    assert.deepEqual(new Set(parts.map(({ fault }) => fault).filter(Boolean)), new Set(PART_FAULTS));
    const job = JSON.parse(fs.readFileSync(path.join(red.userDir, 'jobs', 'demo-plate', 'job.json'), 'utf8'));
    for (const { name, min = 0, max } of job.regions.filter(({ min = 0, max }) => min < max)) {
      const margins = red.shown('values').map(({ [name]: { value } }) => Math.min(value - min, max - value));
      assert.ok(Math.min(...margins) > (max - min) / 6, `good parts come near a limit of ${name}`);
    }
    const verdicts = red.shown('verdict');
    assert.equal(events('optOut2').length, 2 * verdicts.length, 'one strobe a part');

    const failed = verdicts.filter(({ pass }) => !pass).map(({ part }) => part);
    const { counters } = await state();
    assert.deepEqual([counters.passed, counters.failed], [verdicts.length - failed.length, failed.length]);

    const recordedFails = async () =>
      (await listRecording(path.join(red.userDir, 'recordings'))).filter((file) => /\bfail\b/.test(file));
    await red.wait(async () => (await recordedFails()).length === failed.length);
    const recorded = await Promise.all((await recordedFails()).map((file) => readRecorded(fs.readFileSync(file))));
    assert.deepEqual(
      recorded.map(({ verdict, frame }) => [verdict.part, frame.pixelFormat]),
      failed.map((part) => [part, 'BayerRG8']),
    );

    await red.press('station-reset');
    await red.wait(async () => (await state()).counters.parts === 0);
    assert.doesNotMatch(red.log(), /\[error\]/);
  });

  it('rejects a part whose frame is lost, and stops the belt while the camera is away', async () => {
    const { red, events, feed } = await indexedStation(nodeOf('station-cycle').deadline);
    await red.send('rig', { action: 'faults', payload: { loseFrames: 1 } });
    assert.deepEqual([(await feed()).pass, events('optOut1').length], [false, 2]);

    const running = () => red.shown('station-belt').at(-1).running;
    await red.send('rig', { action: 'power-off' });
    await red.wait(() => !running());
    await red.send('rig', { action: 'power-on' });
    await red.wait(running);
    await feed();
  });
});
