const assert = require('node:assert/strict');
const { useEditor } = require('../support/browser');
const { onTab } = require('../support/node-red');

describe('the dialog of gige-cycle', () => {
  const suite = useEditor();

  it('needs a camera only if that starts the parts, and a pasted copy keeps to its own inspect node', async () => {
    const editor = await suite.edit(
      onTab([
        { id: 'other', type: 'gige-camera', simulate: 'CM-030GE' },
        { id: 'camera', type: 'gige-camera', simulate: 'CB-030GE' },
        { id: 'spare', type: 'gige-inspect', name: 'spare' },
        { id: 'grab', type: 'gige-grab', camera: 'camera', autostart: false, wires: [['inspect']] },
        { id: 'inspect', type: 'gige-inspect', name: 'cap check', wires: [['cycle'], ['cycle']] },
        { id: 'cycle', type: 'gige-cycle' },
      ]),
    );
    const { page } = editor;
    const isValid = () => page.evaluate(() => RED.nodes.node('cycle').valid);
    const cycles = async () => (await editor.flows()).filter(({ type }) => type === 'gige-cycle');
    assert.equal(await isValid(), false);
    await editor.open('cycle');
    await page.selectOption('#node-input-camera', 'camera');
    await page.selectOption('#node-input-inspect', 'inspect');
    await page.locator('#node-input-job').waitFor();
    await editor.done();
    const [{ camera, inspect }] = await cycles();
    assert.deepEqual([camera, inspect, await isValid()], ['camera', 'inspect', true]);

    await page.evaluate(() => {
      const copied = RED.nodes.createExportableNodeSet(['inspect', 'cycle'].map((id) => RED.nodes.node(id)));
      RED.nodes.import(copied, { generateIds: true });
    });
    const copy = (await cycles()).find(({ id }) => id !== 'cycle');
    const feeder = (await editor.flows()).find(({ wires }) => wires?.[0]?.includes(copy.id));
    assert.equal(copy.inspect, feeder.id);

    await editor.open('cycle');
    await page.selectOption('#node-input-start', 'message');
    await page.selectOption('#node-input-camera', '_ADD_');
    await page.selectOption('#node-input-inspect', 'spare');
    await editor.done();
    const [edited] = await cycles();
    assert.deepEqual([edited.camera, edited.inspect, await isValid()], ['', 'spare', true]);
  });
});
