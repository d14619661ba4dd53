// The tutorial, step by step, with the mouse and the three values that it has the user type.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const sharp = require('sharp');
const { listRecording } = require('../../dist/lib');
const { dragIn, useEditor } = require('../support/browser');
const { root } = require('../support/needs');
const { onTab } = require('../support/node-red');
const { until } = require('../support/until');

/** Plain blue on a centred plate, as shares of the picture. */
const PATCH = { from: [254 / 656, 192 / 494], to: [282 / 656, 208 / 494] };

function handsOn({ page }) {
  const centreOf = async (locator) => {
    const { x, y, width, height } = await locator.boundingBox();
    return [x + width / 2, y + height / 2];
  };
  async function drag(from, to) {
    await page.mouse.move(...from);
    await page.mouse.down();
    await page.mouse.move(...to, { steps: 4 });
    await page.mouse.up();
  }
  const tray = page.locator('.red-ui-tray').last();
  const row = (label) =>
    tray.locator('.form-row', { has: page.locator('label').getByText(label, { exact: true }) });
  return {
    /** Drags a node from the palette to a place in the flow, and gives its element. */
    async add(label, x, y) {
      const item = page.locator('.red-ui-palette-node', { hasText: label });
      await item.scrollIntoViewIfNeeded();
      const chart = await page.locator('#red-ui-workspace-chart').boundingBox();
      const count = await page.locator('.red-ui-flow-node-group').count();
      await drag(await centreOf(item), [chart.x + x, chart.y + y]);
      return page.locator(
        `[id="${await page.locator('.red-ui-flow-node-group').nth(count).getAttribute('id')}"]`,
      );
    },
    async wire(from, output, to) {
      const start = await centreOf(
        from.locator('.red-ui-flow-port-output .red-ui-flow-port').nth(output - 1),
      );
      await drag(start, await centreOf(to.locator('.red-ui-flow-port-input .red-ui-flow-port')));
    },
    choose: (label, option) => row(label).locator('select').first().selectOption({ label: option }),
    type: (label, text) => row(label).locator('input:visible').first().fill(text),
    press: (text) => tray.getByText(text, { exact: true }).click(),
  };
}

async function isBlueInPatch(picture) {
  const image = sharp(await picture.screenshot());
  const { data, info } = await image.raw().toBuffer({ resolveWithObject: true });
  const [x, y] = [Math.round(PATCH.from[0] * info.width), Math.round(PATCH.from[1] * info.height)];
  const [red, , blue] = data.subarray((y * info.width + x) * info.channels);
  return blue > 2 * red && blue > 150;
}

describe('the tutorial', () => {
  const suite = useEditor();

  it('builds a station from an empty tab, while another has the page at /camera', async () => {
    const tutorial = fs.readFileSync(path.join(root, 'docs', 'tutorial.md'), 'utf8').replace(/\s+/g, ' ');
    const told = (words) => (
      assert.ok(tutorial.includes(words), `the tutorial does not say "${words}"`),
      words
    );
    const editor = await suite.edit(onTab([{ id: 'first', type: 'gige-view', path: '/camera' }]));
    const { page } = editor;
    const hands = handsOn(editor);
    const { wire } = hands;
    const open = (node) => editor.doubleClick(node.locator('.red-ui-flow-node'));
    const [add, press] = [(label, x, y) => hands.add(told(label), x, y), (text) => hands.press(told(text))];
    const choose = (label, option) => hands.choose(label, told(option));
    const type = (label, text) => hands.type(told(label), told(text));
    await page.click('.red-ui-tab-button.red-ui-tabs-add a');

    const grab = await add('gige grab', 110, 200);
    await open(grab);
    await page.click('#node-input-btn-camera-add');
    await page.locator('#node-config-dialog-ok').waitFor();
    await page.selectOption('#node-config-input-simulate', {
      label: told('Simulator: JAI CB-030GE, colour'),
    });
    await press('Live');
    await page.locator('#gige-camera-picture img[src]').waitFor();
    await editor.leave('#node-config-dialog-ok');
    await editor.done();

    await open(await add('gige trigger', 130, 80));
    await choose('Mode', 'Edge');
    await choose('Source', 'Opto input 1');
    await type('Delay', '250ms');
    await editor.done();
    await editor.deploy();

    const inspect = await add('gige inspect', 290, 200);
    await wire(grab, 1, inspect);
    await open(inspect);
    const layer = page.locator('.gige-layer');
    await page.locator('.gige-stage img[src]').waitFor();
    await until(async () => {
      await press('Freeze');
      if (await isBlueInPatch(layer)) return true;
      await press('Freeze');
    }, 'a blue plate');
    await dragIn(layer, PATCH.from, PATCH.to);
    await page.selectOption('[data-key=measure]', { label: told('Colour') });
    await page.click('.gige-teach');
    await page.locator('.gige-region-value', { hasText: '✓' }).waitFor();
    await choose('Annotate', 'Add an annotated JPEG to every frame');
    await editor.done();

    const cycle = await add('gige cycle', 470, 200);
    for (const output of [1, 2]) await wire(inspect, output, cycle);
    const gpio = await add('gige gpio', 700, 120);
    await wire(cycle, 2, gpio);
    await open(gpio);
    await choose('On message', 'Pulse a line');
    await type('Line', 'optOut1');
    await type('Width', '20ms');
    await editor.done();

    await wire(cycle, 2, await add('gige record', 700, 200));
    const view = await add('gige view', 700, 280);
    for (const output of [1, 2, 3]) await wire(cycle, output, view);
    await editor.deploy();
    await open(view);
    const [operator] = await Promise.all([page.waitForEvent('popup'), press('Open the page')]);
    operator.setDefaultTimeout(120_000);
    await operator.locator('#word', { hasText: 'PASS' }).waitFor();

    const flows = await editor.flows();
    const built = flows.filter(({ z }) => z && z !== 'tab');
    const { id: inspectId } = built.find(({ type }) => type === 'gige-inspect');
    assert.equal(new Set(built.flatMap(({ camera }) => camera ?? [])).size, 1);
    assert.equal(built.find(({ type }) => type === 'gige-cycle').inspect, inspectId);

    // So that a plate of the wrong colour comes soon.
    const { z, camera } = built.find(({ type }) => type === 'gige-grab');
    const rig = {
      id: 'rig',
      type: 'gige-simulator',
      z,
      camera,
      conveyor: '{"faultShare": 1}',
      x: 1,
      y: 1,
      wires: [],
    };
    await suite.nodeRed.deploy([...flows, rig]);
    await operator.locator('#why', { hasText: 'region1' }).waitFor();
    await operator.locator('#rejects img').first().waitFor();
    const recordings = path.join(suite.nodeRed.userDir, 'recordings');
    await until(
      async () => (await listRecording(recordings).catch(() => [])).length > 0,
      'a recorded reject',
    );
    assert.doesNotMatch(suite.nodeRed.log(), /\[error\]/);
  });
});
