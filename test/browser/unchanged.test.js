// Opening a dialog and pressing Done must leave the flow as it was.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { 'node-red': manifest } = require('../../package.json');
const { useEditor } = require('../support/browser');
const { root } = require('../support/needs');
const { onTab } = require('../support/node-red');

const WITHOUT_CAMERA = ['gige-camera', 'gige-demosaic', 'gige-discover', 'gige-inspect', 'gige-record'];
const CAMERA = { id: 'camera', type: 'gige-camera', simulate: 'CB-030GE' };
const node = (type, properties = {}) => ({
  type,
  ...(!WITHOUT_CAMERA.includes(type) && { camera: 'camera' }),
  ...properties,
});
const flowOf = (nodes) => onTab([CAMERA, ...nodes.map((each, index) => ({ id: `n${index}`, ...each }))]);

const CONTRACT_ONLY = flowOf([
  ...Object.keys(manifest.nodes)
    .filter((type) => type !== 'gige-camera')
    .map((type) => node(type)),
  node('gige-camera', {
    address: '192.168.1.20:3956',
    settings: '{\n  "Width": 640,\r\n  "Gain[Red]": 1.5\n}',
  }),
  node('gige-grab', { mode: 'snap' }),
  node('gige-demosaic', { method: 'malvar', output: 'jpeg' }),
  node('gige-inspect', {
    regions: [{ name: 'cap', x: 10, y: 20, width: 30, height: 40, measure: 'mean', min: 0, max: 99.5 }],
  }),
]);

const NOT_TEXT = flowOf([
  node('gige-camera', {
    address: 'A1',
    settings: { Width: 640 },
    packetSize: 1500,
    readOnly: 'false',
    swapBytes: 1,
  }),
  node('gige-camera', {
    address: '${CAMERA}',
    simulate: '${MODEL}',
    settings: '${RECIPE}',
    readOnly: '${LOOK}',
  }),
  node('gige-grab', { mode: 'snap', count: 3, timeout: 250, thumbnail: 'true', name: null }),
  node('gige-grab', { mode: '${MODE}', maxRate: 0, autostart: 0, count: '${COUNT}' }),
  node('gige-config', { action: 'Write', payload: { Width: 640 }, payloadType: 'json' }),
  node('gige-config', { payload: '$.names', payloadType: 'jsonata' }),
  node('gige-status', { interval: 0, states: false, events: 'no' }),
]);

/**
 * Runs in the editor. The flows are imported and never deployed, as examples open ports and name cameras.
 * Gives a line for each fault.
 */
async function openAndPressDone(flows) {
  const next = (event) =>
    new Promise((resolve) => {
      const listener = () => resolve(queueMicrotask(() => RED.events.off(event, listener)));
      RED.events.on(event, listener);
    });
  const exported = () => JSON.stringify(RED.nodes.createCompleteNodeSet());
  const faults = [];
  const ours = RED.nodes
    .import(flows, { generateIds: true, addFlow: true })
    .nodes.filter(({ type }) => type.startsWith('gige-'));
  if (ours.length !== flows.filter(({ type }) => type.startsWith('gige-')).length)
    faults.push('nodes are missing');
  for (const each of ours) {
    const name = `${each.type} ${each.name ?? ''}`;
    // As for a user, the node's tab is in front: a dialog offers only the cameras of that tab.
    if (each.z) RED.workspaces.show(each.z);
    const before = exported();
    RED.nodes.dirty(false);
    if (each._def.category === 'config') RED.editor.editConfig('', each.type, each.id);
    else RED.editor.edit(each);
    while ($('.red-ui-tray .gige-form').length === 0) await new Promise((resolve) => setTimeout(resolve));
    await new Promise((resolve) => setTimeout(resolve, 10));
    const form = $('.gige-form');
    if (form.find('.input-error').length > 0) faults.push(`${name}: a field is marked invalid`);
    const keyPattern = new RegExp(`\\b(gige|${each.type.replace('gige-', '')})\\.[a-z]\\w+`);
    const key = keyPattern.exec(form.find('label, option, summary, button, th, .gige-unit').text());
    if (key) faults.push(`${name}: the catalogue lacks ${key[0]}`);
    const closed = next('editor:close');
    $('#node-dialog-ok, #node-config-dialog-ok').trigger('click');
    await closed;
    await new Promise((resolve) => setTimeout(resolve));
    if (!each.valid) faults.push(`${name}: invalid: ${each.validationErrors}`);
    if (RED.nodes.dirty()) faults.push(`${name}: Deploy is lit`);
    if (exported() !== before)
      faults.push(`${name}: changed to ${JSON.stringify(RED.nodes.convertNode(each))}`);
  }
  return faults;
}

/** Node-RED waits a quarter of a second for each tray to slide, which over a hundred dialogs is a minute. */
function skipTrayAnimations() {
  const { setTimeout: wait } = window;
  window.setTimeout = (run, ms, ...rest) => wait(run, ms === 250 || ms === 150 ? 0 : ms, ...rest);
}

describe('opening a dialog and pressing Done', () => {
  const suite = useEditor({ palette: ['node-red-contrib-modbus', '@flowfuse/node-red-dashboard'] });
  const faultsIn = async (named) => {
    const { page } = await suite.edit();
    await page.evaluate(skipTrayAnimations);
    const faults = [];
    for (const [name, flows] of Object.entries(named)) {
      faults.push(...(await page.evaluate(openAndPressDone, flows)).map((fault) => `${name}: ${fault}`));
    }
    return faults;
  };

  it("changes no node that has only the contract's properties, or values that are not text", async () => {
    assert.deepEqual(await faultsIn({ CONTRACT_ONLY, NOT_TEXT }), []);
  });

  it('changes no example', async () => {
    const folder = path.join(root, 'examples');
    const files = fs.readdirSync(folder, { recursive: true }).filter((file) => file.endsWith('.json'));
    assert.ok(files.length > 0);
    const examples = files.map((file) => [
      file,
      JSON.parse(fs.readFileSync(path.join(folder, file), 'utf8')),
    ]);
    assert.deepEqual(await faultsIn(Object.fromEntries(examples)), []);
  });

  it("gives a node from the palette a folder or path of its own, so that it deletes no other's files", async () => {
    const { page, flows } = await suite.edit(onTab([]));
    for (const type of ['gige-record', 'gige-record', 'gige-record', 'gige-view', 'gige-view']) {
      await page.evaluate((each) => void RED.nodes.add(RED.view.createNode(each).node), type);
    }
    assert.deepEqual(
      (await flows()).flatMap(({ folder, path }) => folder ?? path ?? []),
      ['', 'recordings-2', 'recordings-3', '/camera', '/camera-2'],
    );
  });

  it('saves an edit and nothing else, flags a wrong one, and can undo it', async () => {
    const status = { id: 'status', ...node('gige-status', { interval: 0, events: 'no' }) };
    const editor = await suite.edit(onTab([CAMERA, status]));
    const { page } = editor;
    const saved = async () => (await editor.flows()).find(({ id }) => id === 'status');
    const isValid = () => page.evaluate(() => RED.nodes.node('status').valid);
    const original = await saved();
    for (const [interval, valid] of [
      ['', true],
      ['soon', false],
      ['${EVERY}', true],
    ]) {
      await editor.open('status');
      await page.fill('#node-input-interval', interval);
      await editor.done();
      assert.deepEqual(await saved(), { ...original, interval });
      assert.equal(await isValid(), valid);
      assert.ok(await editor.isDirty());
      await page.evaluate(() => RED.history.pop());
      assert.deepEqual(await saved(), original);
    }
  });
});
