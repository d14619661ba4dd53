const assert = require('node:assert/strict');
const { startBrowser } = require('../support/browser');
const { example, useExamples } = require('../support/examples');
const { needs } = require('../support/needs');

describe('the operator page', () => {
  needs('chromium', 'ci-tools');
  const run = useExamples();
  let browser;
  before(async () => (browser = await startBrowser()));
  after(() => browser?.close());

  it('shows each part, and changes the recipe by product number', async function () {
    this.timeout(120_000);
    const options = { palette: ['@flowfuse/node-red-dashboard'], inputs: ['operator-recipes'] };
    const red = await run(example('operator-dashboard'), options);
    const page = await browser.newPage();
    page.setDefaultTimeout(45_000);
    const errors = [];
    page.on('pageerror', (error) => errors.push(error.message));
    await page.goto(`${red.url}/dashboard/operator`);
    const shows = (selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
    const choose = async (name) => {
      await page.locator('.nrdb-ui-dropdown .v-field').click();
      await page.getByRole('option', { name }).click();
    };

    await shows('.recipe', /100, exposure 20\d\d µs|100, exposure 19\d\d µs/);
    await shows('.verdict', 'PASS');
    await shows('.passed', /[1-9]/);
    await page.waitForFunction(`document.querySelector('img[alt="The newest part"]').naturalWidth === 656`);

    await choose('300 Any plate');
    await shows('.recipe', /300, exposure (30|29)\d\d µs/);
    await choose('200 Red plate');
    await shows('.recipe', /200, exposure/);
    await shows('.verdict', 'FAIL: colour');

    await red.send('operator-recipes', { payload: 7 });
    await shows('.recipe', 'none for product 7');
    await shows('.verdict', 'FAIL: not judged');
    assert.deepEqual(errors, []);
  });
});
