const assert = require('node:assert/strict');
const sharp = require('sharp');
const { openEditor, startBrowser } = require('../support/browser');
const { needs } = require('../support/needs');
const { onTab, startNodeRed } = require('../support/node-red');
const { until } = require('../support/until');

/** A BayerRG8 frame of 160 x 120: on the left a grey card in green light, on the right a clipped lamp. */
const MAKE_FRAME = `
  const card = [[60, 120], [120, 40]];
  msg.payload = Buffer.from(Array.from({ length: 160 * 120 }, (_, at) => (at % 160 < 80 ? card[Math.floor(at / 160) % 2][at % 2] : 255)));
  msg.frame = { width: 160, height: 120, pixelFormat: 'BayerRG8' };
  return msg;`;

describe('the demosaic dialog', () => {
  needs('chromium');
  let nodeRed;
  let browser;
  before(async () => {
    const flows = onTab([
      { id: 'start', type: 'inject', once: true, onceDelay: 0.1, props: [], repeat: '', wires: [['frame']] },
      { id: 'frame', type: 'function', func: MAKE_FRAME, outputs: 1, wires: [['demosaic']] },
      { id: 'demosaic', type: 'gige-demosaic', wires: [[]] },
    ]);
    nodeRed = await startNodeRed({ flows });
    browser = await startBrowser();
  });
  after(() => Promise.all([browser?.close(), nodeRed?.stop()]));

  it('sets the white balance by a click on a grey patch, and the crop by a drag', async () => {
    const editor = await openEditor(browser, nodeRed);
    const { page } = editor;
    await editor.open('demosaic');
    const stage = page.locator('#gige-demosaic-picture .gige-stage');
    await stage.locator('img[src]').waitFor();
    const box = await stage.boundingBox();
    const at = (x, y) => [box.x + (x / 160) * box.width, box.y + (y / 120) * box.height];
    const result = page.locator('#gige-demosaic-result');

    await page.mouse.click(...at(120, 60));
    await result.getByText('overexposed').waitFor();
    await page.mouse.click(...at(40, 60));
    await result.getByText('red 2, green 1, blue 3').waitFor();
    await until(async () => {
      const [x, y] = at(20, 100);
      const shown = await sharp(await page.screenshot({ clip: { x, y, width: 1, height: 1 } }))
        .removeAlpha()
        .raw()
        .toBuffer();
      return shown.every((value) => Math.abs(value - 120) <= 8);
    }, 'the card to look grey');

    await page.mouse.move(...at(10, 20));
    await page.mouse.down();
    await page.mouse.move(...at(110, 80), { steps: 3 });
    await page.mouse.up();
    await editor.done();
    const { redGain, greenGain, blueGain, crop } = (await editor.flows()).find(({ id }) => id === 'demosaic');
    assert.deepEqual([redGain, greenGain, blueGain, crop], ['2', '1', '3', '10, 20, 100, 60']);
    assert.deepEqual(editor.errors, []);
  });
});
