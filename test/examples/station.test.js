const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const sharp = require('sharp');
const { BELT, PART_FAULTS } = require('../../dist/lib/simulator');
const { startBrowser } = require('../support/browser');
const { example, rigOn, stationPlates, useExamples } = require('../support/examples');
const { needs } = require('../support/needs');

const PARTS_A_SECOND = 25;
const KEPT = 20;
const env = (deadlineMs) => ({
  env: [
    { name: 'DEADLINE_MS', value: String(deadlineMs), type: 'num' },
    { name: 'KEEP_PICTURES', value: String(KEPT), type: 'num' },
  ],
});

describe('the inspection station', () => {
  const run = useExamples();

  /** On a fast belt that stands after each part until the test feeds the next, so that no result hangs on time. */
  async function indexedStation(deadlineMs) {
    const delay = `${(1000 * BELT.barrierToCentre) / BELT.pitch / PARTS_A_SECOND}ms`;
    const { plan } = example('inspection-station').find(({ id }) => id === 'station-timing');
    const nodes = example('inspection-station', {
      'station-tab': env(deadlineMs),
      'station-timing': { plan: plan.replace('250ms', delay) },
      // Only the pictures of rejects are looked at.
      'station-inspect': { annotate: 'failed' },
      'station-belt': { type: 'debug', complete: 'payload' },
    });
    const conveyor = { ...stationPlates(), running: false, partsPerSecond: PARTS_A_SECOND };
    const red = await run([...nodes, ...rigOn('station-camera', { conveyor })], { inputs: ['rig'] });
    await red.shows('station-belt', ({ running }) => running);
    const events = (name) => red.shown('rig-out').filter(({ topic }) => topic === name);
    let [fed, rejects] = [0, 0];
    async function feed() {
      await red.send('rig', { action: 'feed' });
      const number = ++fed;
      const verdict = await red.shows('station-verdict', ({ id }) => id === number);
      if (!verdict.pass) rejects++;
      await red.wait(() => events('stopped').length >= fed && events('optOut1').length >= 2 * rejects);
      return verdict;
    }
    return { red, events, feed };
  }

  it('rejects every faulty part of 500, and no good one, and keeps their pictures', async function () {
    this.timeout(600_000);
    const { red, events, feed } = await indexedStation(40_000);
    // A part's fate is known when the next has pushed it out of the gate.
    while (events('part').length < 500) await feed();

    const parts = events('part').map(({ payload }) => payload);
    assert.deepEqual(
      parts.filter(({ fault, rejected }) => rejected !== Boolean(fault)),
      [],
    );
    assert.deepEqual(new Set(parts.map(({ fault }) => fault).filter(Boolean)), new Set(PART_FAULTS));
    const verdicts = red.shown('station-verdict');
    const good = verdicts.filter(({ pass }) => pass);
    const job = JSON.parse(fs.readFileSync(path.join(red.userDir, 'jobs', 'demo-plate', 'job.json'), 'utf8'));
    for (const { name, min = 0, max } of job.regions.filter(({ min = 0, max }) => min < max)) {
      const margins = good.map(({ regions }) => Math.min(regions[name].value - min, max - regions[name].value));
      assert.ok(Math.min(...margins) > (max - min) / 6, `good parts come near a limit of ${name}`);
    }
    assert.equal(events('optOut2').length, 2 * verdicts.length, 'one strobe a part');

    const failed = verdicts.filter(({ pass }) => !pass).map(({ id }) => id);
    const { counters } = (await red.request('GET', 'camera/state')).body;
    assert.deepEqual(counters, { passed: verdicts.length - failed.length, rejected: failed.length, unjudged: 0 });

    const folder = path.join(red.userDir, 'rejects');
    const pictures = () => fs.readdirSync(folder).filter((name) => name.endsWith('.jpg'));
    const ids = () => pictures().map((name) => Number(/part-(\d+)/.exec(name)[1]));
    await red.wait(() => String(ids().sort((a, b) => a - b)) === String(failed.slice(-KEPT)));
    assert.equal((await sharp(path.join(folder, pictures().sort()[0])).metadata()).width, 656);
    assert.doesNotMatch(red.log(), /\[error\]/);
  });

  it('rejects a part whose frame is lost, and stops the belt while the camera is away', async () => {
    const { red, events, feed } = await indexedStation(800);
    await red.send('rig', { action: 'faults', payload: { loseFrames: 1 } });
    const { pass, problem } = await feed();
    assert.deepEqual([pass, problem, events('optOut1').length], [false, 'no verdict in time', 2]);

    const running = () => red.shown('station-belt').at(-1).running;
    await red.send('rig', { action: 'power-off' });
    await red.wait(() => !running());
    await red.send('rig', { action: 'power-on' });
    await red.wait(running);
    await feed();
  });

  describe('as imported', () => {
    needs('chromium');

    it('shows picture, verdict and counters at /camera', async () => {
      const red = await run(example('inspection-station'));
      const browser = await startBrowser();
      try {
        const page = await browser.newPage();
        page.setDefaultTimeout(45_000);
        await page.goto(`${red.url}/camera`);
        await page.locator('#word', { hasText: 'PASS' }).waitFor();
        await page.locator('#passed', { hasText: /[1-9]/ }).waitFor();
        await page.waitForFunction('document.getElementById("picture").naturalWidth === 656');
        assert.match(await page.textContent('#regions'), /surface.*holes.*bore.*lotLOT 4711/);
      } finally {
        await browser.close();
      }
    });
  });
});
