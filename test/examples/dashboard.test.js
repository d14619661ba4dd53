const assert = require('node:assert/strict');
const { startBrowser } = require('../support/browser');
const { example, useExamples } = require('../support/examples');
const { needs } = require('../support/needs');

describe('the operator dashboard', () => {
  needs('chromium', 'ci-tools');
  const run = useExamples();
  let browser;
  before(async () => (browser = await startBrowser()));
  after(() => browser?.close());

  it('shows each part, and changes the product from its list', async () => {
    const options = { palette: ['@flowfuse/node-red-dashboard'], inputs: ['operator-changeover'] };
    // A busy machine must not make the parts late, or their verdicts old.
    const patient = { 'operator-cycle': { deadline: 30_000 }, 'operator-view': { staleAfter: 600 } };
    const red = await run(example('operator-dashboard', patient), options);
    const page = await browser.newPage();
    page.setDefaultTimeout(45_000);
    const errors = [];
    page.on('pageerror', (error) => errors.push(error.message));
    await page.goto(`${red.url}/dashboard/operator`);
    const frame = page.frameLocator('iframe');
    const shows = (selector, hasText) => frame.locator(selector, { hasText }).first().waitFor();
    const list = page.locator('.nrdb-ui-dropdown .v-field');

    await list.filter({ hasText: 'Plate, all checks' }).waitFor();
    await shows('#regions', 'LOT 4711');
    await shows('#passed', /[1-9]/);
    assert.equal(await frame.locator('#picture').evaluate(({ naturalWidth }) => naturalWidth), 656);

    await red.send('operator-changeover', { payload: 'no-such-product' });
    await shows('#verdict', /FAULT.*no-such-product/s);
    await page.getByRole('button', { name: 'Reset counters' }).click();
    await shows('#passed', /^0$/);

    await list.click();
    await page.getByRole('option', { name: 'Plate, holes only' }).click();
    await shows('#product', 'demo-holes');
    await shows('#verdict', 'PASS');
    await shows('#regions', /^holes4$/);
    assert.deepEqual(errors, []);
  });
});
