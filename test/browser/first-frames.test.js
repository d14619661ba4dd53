// A new user's first minutes, with the mouse alone. In a namespace, as Scan broadcasts.
const assert = require('node:assert/strict');
const { useEditor } = require('../support/browser');
const { describeInNamespace } = require('../support/namespace');
const { onTab } = require('../support/node-red');
const { addCamera } = require('../support/remote-simulator');
const { untilStatistics, useSimulators } = require('../support/simulator');
const { until } = require('../support/until');
const { clearNetwork } = require('../support/veth');

const MARKUP = '<i id=evil>x';

/** Resolves once the image has shown two different pictures. */
async function seeItMove(image, attribute) {
  const first = await until(() => image.getAttribute(attribute));
  await until(async () => (await image.getAttribute(attribute)) !== first);
}

/** From an empty flow to the list that Scan gives. */
async function scanFromNewGrabNode({ page, doubleClick }) {
  const item = page.locator('.red-ui-palette-node[data-palette-type="gige-grab"]');
  await item.hover();
  await page.mouse.down();
  await page.mouse.move(560, 220, { steps: 8 });
  await page.mouse.up();
  await doubleClick(page.locator('.red-ui-flow-node-group'));
  await page.click('#node-input-btn-camera-add');
  await page.click('#gige-camera-scan-button');
}

/** From a chosen camera to a deployed flow with a moving thumbnail. */
async function goLiveAndDeploy(editor) {
  const { page } = editor;
  await page.click('#gige-camera-test-button');
  await page
    .locator('#gige-camera-test', { hasText: /Connected to .*CB-030GE.*Packet size \d+ bytes/ })
    .waitFor();
  await page.click('#gige-camera-picture .gige-live');
  await seeItMove(page.locator('#gige-camera-picture img'), 'src');
  assert.match(await page.textContent('#gige-camera-picture .gige-focus'), /^Focus [1-9]/);
  await editor.leave('#node-config-dialog-ok');
  await page.click('label[for=node-input-thumbnail]');
  await editor.done();
  await editor.deploy();
  await seeItMove(page.locator('.gige-thumbnail'), 'href');
  await page.locator('.red-ui-flow-node-status-label', { hasText: 'fps' }).waitFor();
}

describeInNamespace('from an empty flow to live frames', __filename, ['chromium', 'ci-tools'], () => {
  describe('on Node-RED 4', () => {
    const suite = useEditor({ stock: true });
    const start = useSimulators();
    afterEach(clearNetwork);

    it('finds a camera by Scan, and lists it as in use afterwards', async () => {
      const simulator = await start({ port: 3956, serial: 'S123', userName: MARKUP });
      const editor = await suite.edit(onTab([]));
      const { page } = editor;
      await scanFromNewGrabNode(editor);
      const row = page.locator('.gige-pick', { hasText: 'S123' });
      await row.waitFor();
      const cells = () => row.locator('td').allTextContents();
      assert.deepEqual(await cells(), [`CB-030GE (${MARKUP})`, 'S123', '127.0.0.1', 'free']);
      assert.equal(await page.locator('#evil').count(), 0);
      await row.click();
      await goLiveAndDeploy(editor);
      await untilStatistics(simulator, ({ acquiring }) => acquiring);

      await editor.open((await editor.flows()).find(({ type }) => type === 'gige-camera').id);
      await page.click('#gige-camera-scan-button');
      await row.waitFor();
      assert.equal((await cells()).at(-1), 'in use');
    });

    it('moves a camera out of the wrong subnet, and connects to it', async () => {
      const lost = await addCamera({ name: 'cam0', near: '10.1.0.1/24', far: '169.254.7.7/16' });
      const editor = await suite.edit(onTab([]));
      const { page } = editor;
      await scanFromNewGrabNode(editor);
      await page.locator('.gige-pick', { hasText: 'wrong subnet' }).getByRole('button').click();
      const proposed = await page.inputValue('.gige-new-ip');
      assert.match(proposed, /^10\.1\.0\.\d+$/);
      await page.click('.gige-fix button');
      await page.locator('#gige-camera-scan [data-tone=good]', { hasText: proposed }).waitFor();
      assert.ok(lost.host.ip('address show eth0').includes(`${proposed}/24`));
      await page.click('#gige-camera-test-button');
      await page.locator('#gige-camera-test', { hasText: `${lost.serial}, at ${proposed}` }).waitFor();
    });
  });

  describe('on Node-RED 5', () => {
    const suite = useEditor({ version: 5, stock: true });

    it('offers the simulator when no camera answers', async () => {
      const editor = await suite.edit(onTab([]), { dark: true });
      const { page } = editor;
      await scanFromNewGrabNode(editor);
      await page.getByText('No camera answered').waitFor();
      await page.locator('.gige-pick', { hasText: 'Simulator' }).click();
      await goLiveAndDeploy(editor);
    });
  });
});
