// An old verdict or picture is never shown as a present one, whatever has stopped.
const assert = require('node:assert/strict');
const { startBrowser } = require('../support/browser');
const { example, rigOn, stationPlates, useExamples } = require('../support/examples');
const { deploy, undeploy } = require('../support/flow');
const { needs } = require('../support/needs');

const tabWith = (name, staleMs) => ({
  env: example(name)[0].env.map((each) => (each.name === 'STALE_MS' ? { ...each, value: staleMs } : each)),
});

describe('a verdict under a Debug node', () => {
  afterEach(undeploy);

  for (const name of ['inspection-station', 'operator-dashboard', 'mqtt-worker']) {
    it(`says when it was given, in ${name}`, async () => {
      const { statusVal, statusType } = example(name).find(({ tostatus }) => tostatus);
      const flow = await deploy([{ id: 'debug', type: 'debug', tostatus: true, complete: 'payload', statusVal, statusType }]);
      flow.node('debug').receive({ summary: 'pass', verdict: 'pass', payload: { pass: true } });
      await flow.status('debug', /^\d\d:\d\d:\d\d pass$/);
    });
  }
});

describe('when things stop', function () {
  needs('chromium', 'linux');
  this.timeout(180_000);
  const run = useExamples();
  let browser;
  let page;
  before(async () => (browser = await startBrowser()));
  beforeEach(async () => {
    page = await browser.newPage();
    page.setDefaultTimeout(45_000);
  });
  afterEach(() => page.close());
  after(() => browser?.close());

  const shows = (selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
  const opacityOf = (selector) => page.$eval(selector, (each) => each.computedStyleMap().get('opacity').value);

  /** A process that hangs keeps its connections open, unlike one that has ended. */
  async function whileHung(red, check) {
    process.kill(red.pid, 'SIGSTOP');
    await check().finally(() => process.kill(red.pid, 'SIGCONT'));
  }

  const PAGES = [
    { name: 'inspection-station', prefix: 'station', path: 'camera', banner: '#verdict', picture: '#picture' },
    {
      name: 'operator-dashboard',
      prefix: 'operator',
      path: 'dashboard/operator',
      banner: '.verdict',
      picture: '.part-picture',
      palette: ['@flowfuse/node-red-dashboard'],
    },
  ];
  for (const { name, prefix, path, banner, picture, palette } of PAGES) {
    describe(`the page of ${name}`, () => {
      if (palette) needs('ci-tools');

      async function openPassing(staleMs) {
        // The test runs the belt.
        const nodes = example(name, { [`${prefix}-tab`]: tabWith(name, staleMs) }).filter(
          ({ type }) => type !== 'gige-simulator',
        );
        const rig = rigOn(`${prefix}-camera`, { conveyor: { faultShare: 0, ...(prefix === 'station' && stationPlates()) } });
        const red = await run([...nodes, ...rig], { inputs: ['rig'], palette });
        await page.goto(`${red.url}/${path}`);
        await shows(banner, /PASS.*\d s ago/);
        return red;
      }

      async function assertGaveWay(text) {
        await shows(banner, text);
        assert.doesNotMatch(await page.textContent(banner), /PASS/);
        assert.ok((await opacityOf(picture)) < 1);
      }

      it('has a verdict give way to a dead camera for good, and to a silent Node-RED', async () => {
        const red = await openPassing('600000');
        await whileHung(red, () => assertGaveWay(/FAULT.*No answer from Node-RED/));
        await shows(banner, /PASS/);

        await red.send('rig', { action: 'conveyor', payload: { running: false } });
        await red.send('rig', { action: 'power-off' });
        await assertGaveWay(/FAULT.*camera/);
        await red.send('rig', { action: 'power-on' });
        await assertGaveWay(/WAITING.*Last part \d+ s ago/);
        await red.send('rig', { action: 'conveyor', payload: { running: true } });
        await shows(banner, /PASS/);

        await red.stop();
        await assertGaveWay(/FAULT.*No answer from Node-RED/);
      });

      it('lets a verdict expire when no more frames come', async () => {
        const red = await openPassing('3000');
        await red.send('rig', { action: 'conveyor', payload: { running: false } });
        await assertGaveWay(/WAITING.*Last part [3-9] s ago/);
      });
    });
  }

  it('the page of live-picture takes its picture away', async () => {
    const red = await run([...example('live-picture'), ...rigOn('live-camera')], { inputs: ['rig'] });
    await page.goto(`${red.url}/camera`);
    await shows('img');
    await whileHung(red, () => shows('p', 'No answer from Node-RED'));
    await shows('img');
    await red.send('rig', { action: 'power-off' });
    await shows('p', 'No picture from the camera');
    assert.equal(await page.isVisible('img'), false);
  });
});
