const assert = require('node:assert/strict');
const { dragIn, useEditor } = require('../support/browser');
const { onTab } = require('../support/node-red');
const { until } = require('../support/until');

/** A Mono8 frame of 160 x 120 at level 40. Its right half is the part: 200 when good, and 120 when faulty. */
const MAKE_FRAME = `
  const part = msg.topic === 'good' ? 200 : 120;
  msg.payload = Buffer.from(Array.from({ length: 160 * 120 }, (_, at) => (at % 160 < 80 ? 40 : part)));
  msg.frame = { width: 160, height: 120, pixelFormat: 'Mono8' };
  return msg;`;

const FLOWS = onTab([
  ...['good', 'faulty'].map((id) => ({
    id,
    type: 'inject',
    props: [{ p: 'topic', vt: 'str' }],
    topic: id,
    repeat: '',
    wires: [['frame']],
  })),
  { id: 'frame', type: 'function', func: MAKE_FRAME, outputs: 1, wires: [['inspect']] },
  { id: 'inspect', type: 'gige-inspect', wires: [[], []] },
]);

describe('the inspect dialog', () => {
  const suite = useEditor();
  const show = (part) => suite.nodeRed.request('POST', `inject/${part}`);

  it('draws regions, shows their live values and teaches them, and the deployed node judges by them', async () => {
    const editor = await suite.edit(FLOWS);
    const { page } = editor;
    const untilValues = (...expected) =>
      until(
        async () => (await page.locator('.gige-region-value').allTextContents()).join() === expected.join(),
        `the values ${expected}`,
      );
    await show('good');
    await editor.open('inspect');
    await page.locator('.gige-stage img[src]').waitFor();
    const tray = await page.locator('.red-ui-tray').boundingBox();
    assert.ok(tray.width < 700, `the tray is ${tray.width} wide`);

    const layer = page.locator('.gige-layer');
    await dragIn(layer, [100 / 160, 12 / 120], [140 / 160, 48 / 120]);
    await untilValues('✓ 200');
    await dragIn(layer, [60 / 160, 72 / 120], [100 / 160, 108 / 120]);
    await untilValues('✓ 200', '✓ 120');
    await page.locator('[data-key=measure]').last().selectOption('difference');
    await page.locator('#gige-inspect-verdict', { hasText: 'no picture has been taught' }).waitFor();

    await page.click('.gige-teach');
    await untilValues('✓ 200', '✓ 0');
    await show('faulty');
    await untilValues('✗ 120', '✗ 40');
    assert.equal(await page.textContent('#gige-inspect-verdict'), 'This picture fails: region1, region2');

    await editor.done();
    const [mean, { reference, ...difference }] = (await editor.flows()).find(
      ({ id }) => id === 'inspect',
    ).regions;
    const size = { width: 40, height: 36 };
    assert.deepEqual(mean, { name: 'region1', x: 100, y: 12, ...size, measure: 'mean', min: 180, max: 220 });
    assert.deepEqual(difference, { name: 'region2', x: 60, y: 72, ...size, measure: 'difference', max: 5 });
    assert.match(reference.picture, /^data:image\/png/);

    await suite.nodeRed.deploy(await editor.flows());
    for (const part of ['good', 'good', 'faulty']) await show(part);
    await page
      .locator('#inspect')
      .getByText(/^2 pass, 1 fail(, last at .*)?$/)
      .waitFor();
  });

  it('shows regions that are JSON text with comments and a last comma', async () => {
    const regions = '[\n  // the part\n  { "name": "part", "x": 80, "min": 150, },\n]';
    const editor = await suite.edit(
      FLOWS.map((node) => (node.id === 'inspect' ? { ...node, regions } : node)),
    );
    await show('good');
    await editor.open('inspect');
    await editor.page.locator('.gige-region-value', { hasText: '✓ 200' }).waitFor();
    await editor.done();
    assert.equal((await editor.flows()).find(({ id }) => id === 'inspect').regions, regions);
  });
});
