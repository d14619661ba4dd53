// Dialogs of nodes whose camera depends on a subflow's instance, a flow or a group.
const assert = require('node:assert/strict');
const { useEditor } = require('../support/browser');
const { onTab } = require('../support/node-red');
const { untilStatistics, useSimulators } = require('../support/simulator');
const { envOf, instance, subflow } = require('../support/subflows');
const { until } = require('../support/until');

const SMALL = '{"Width":64,"Height":64}';
const cameraWith = (properties) => ({ id: 'camera', type: 'gige-camera', settings: SMALL, ...properties });
const grab = (camera = 'camera') => ({ id: 'grab', type: 'gige-grab', camera, maxRate: 5, thumbnail: true });

for (const version of [4, 5]) {
  describe(`dialogs in subflows, on Node-RED ${version}`, () => {
    const suite = useEditor({ version });
    const start = useSimulators();
    const startTwo = () => Promise.all(['LEFT', 'RIGHT'].map((serial) => start({ serial })));

    async function edit(flows, workspace) {
      const editor = await suite.edit(flows);
      await editor.page.evaluate(`RED.workspaces.show('${workspace}')`);
      return editor;
    }

    async function testConnection({ page }, pattern) {
      await page.click('#gige-camera-test-button');
      await page.locator('#gige-camera-test[data-tone]:not([data-tone=plain])').waitFor();
      assert.match(await page.textContent('#gige-camera-test'), pattern);
    }

    it("reaches each instance's camera by its variables, and restarts neither stream", async () => {
      const simulators = await startTwo();
      const [left, right] = simulators;
      const camera = cameraWith({ address: '${ADDRESS}', packetSize: '${PACKETS}', readOnly: '${WATCH}' });
      const env = { ADDRESS: '', PACKETS: ['num', '1000'], WATCH: ['bool', 'false'] };
      const flows = [
        ...subflow('station', [camera, grab()], { env }),
        ...onTab([
          instance('left', 'station', { ADDRESS: left.address }),
          // Only the runtime can work this one out.
          instance('right', 'station', { ADDRESS: ['jsonata', `"${right.address}"`] }),
        ]),
      ];
      const editor = await edit(flows, 'station');
      const { page } = editor;
      await until(() => simulators.every(({ frames }) => frames.length > 0));
      await page.locator('.gige-thumbnail[href]').waitFor();
      // The first picture may be old by the time it is shown, and its caption then says so.
      await page.locator('.gige-thumbnail-caption', { hasText: /^Flow 1 \/ left$/ }).waitFor();

      await editor.open('camera');
      await page.locator('#gige-camera-picture img[src]').waitFor();
      await page.evaluate("$('#node-config-input-bandwidth').val('50').trigger('change')");
      for (const [name, { address }] of Object.entries({ left, right })) {
        await page.selectOption('.gige-instance', name);
        await testConnection(editor, new RegExp(`Connected.*${address}.*deployed`));
        await page.click('#gige-camera-picture .gige-live');
        await page.locator('#gige-camera-picture .gige-live', { hasText: 'Stop' }).waitFor();
      }
      await editor.cancel();
      await page.locator('.gige-thumbnail-caption', { hasText: 'Flow 1 / right' }).waitFor();

      // A stream that starts again numbers its frames from 1.
      for (const { frames } of simulators) {
        const seen = frames.length;
        await until(() => frames.length > seen + 20);
        assert.equal(frames.filter(({ id }) => Number(id) === 1).length, 1);
      }
    });

    it('finds the camera that an instance is given as a config node, in a nested subflow', async () => {
      const [left, right] = await startTwo();
      const choice = (value) => ({ CAMERA: ['conf-type', value] });
      const env = { CAMERA: ['gige-camera', '', { type: 'conf-types' }] };
      const flows = [
        ...subflow('inner', [{ ...grab('${CAMERA}'), autostart: false, thumbnail: false }], { env }),
        ...subflow('outer', [instance('nested', 'inner', choice('${CAMERA}'))], { env }),
        ...onTab([
          cameraWith({ id: 'first', address: left.address }),
          cameraWith({ id: 'second', address: right.address, settings: '{"Width":128,"Height":64}' }),
          instance('left', 'outer', choice('first')),
          instance('right', 'outer', choice('second')),
        ]),
      ];
      const editor = await edit(flows, 'inner');
      const { page } = editor;
      await editor.open('grab');
      await page.selectOption('.gige-instance', { label: 'Flow 1 / right / nested' });
      await page.click('#gige-grab-picture .gige-live');
      await page.locator('#gige-grab-picture .gige-caption', { hasText: '128 × 64' }).waitFor();
      assert.equal(left.frames.length, 0);
      await editor.done();
      assert.equal((await editor.flows()).find(({ id }) => id === 'grab').camera, '${CAMERA}');
    });

    if (version === 5) return;

    it("takes a subflow's own values before it has an instance", async () => {
      const { address } = await start();
      const flows = subflow('station', [cameraWith({ address: '${ADDRESS}' }), grab()], {
        env: { ADDRESS: address },
      });
      const editor = await edit([...flows, ...onTab([])], 'station');
      await editor.open('camera');
      await testConnection(editor, new RegExp(`Connected.*${address}`));
    });

    it("takes the variables of the instance's group, and those of a flow from no group or subflow on it", async () => {
      const [left, right] = await startTwo();
      const computed = ({ address }) => envOf({ ADDRESS: ['jsonata', `"${address}"`] });
      const [tab, ...nodes] = onTab([
        {
          id: 'group',
          type: 'group',
          style: {},
          nodes: ['left', 'note'],
          env: envOf({ ADDRESS: left.address }),
        },
        instance('left', 'station', { ADDRESS: ['env', 'ADDRESS'] }, { g: 'group' }),
        { id: 'note', type: 'change', rules: [], g: 'group' },
        cameraWith({ id: 'own', z: 'tab', address: '${ADDRESS}' }),
      ]);
      delete nodes[0].wires;
      const station = subflow('station', [cameraWith({ address: '${ADDRESS}' }), grab()]);
      const editor = await edit([...station, { ...tab, env: computed(right) }, ...nodes], 'station');
      await untilStatistics(left, ({ acquiring }) => acquiring);
      for (const [id, { address }] of Object.entries({ camera: left, own: right })) {
        await editor.open(id);
        await testConnection(editor, new RegExp(`Connected.*${address}`));
        await editor.cancel();
      }
    });
  });
}
