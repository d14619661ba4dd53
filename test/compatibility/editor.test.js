// Flows that release 0.1.0 stored open whole in the editor.
const assert = require('node:assert/strict');
const { useEditor } = require('../support/browser');
const { asKeys, assertAsReleased, readFixture } = require('./release');

const isOurs = ({ type }) => type.startsWith('gige-');

describe('the editor, given flows of release 0.1.0,', () => {
  const suite = useEditor();

  it('knows every property of every node type', async () => {
    const { page } = await suite.edit();
    const properties = {};
    for (const type of Object.keys(readFixture('expected/node-types.json'))) {
      properties[type] = asKeys(await page.evaluate(`Object.keys(RED.nodes.getType('${type}').defaults)`));
    }
    assertAsReleased('node-properties', properties);
  });

  it('finds every node valid, and would deploy it with the values that it had', async () => {
    const editor = await suite.edit();
    const flows = [readFixture('flow.json'), ...Object.values(readFixture('examples.json'))].flat();
    const nodes = flows.filter((node) => isOurs(node) || node.type === 'tab');
    await editor.page.evaluate(`void RED.nodes.import(${JSON.stringify(nodes)})`);
    const deployed = await editor.flows();
    for (const { wires, ...stored } of nodes.filter(isOurs)) {
      const node = deployed.find(({ id }) => id === stored.id);
      assert.deepEqual({ ...node, ...stored }, node);
      assert.equal(node.wires?.length, wires?.length, stored.id);
      assert.equal(await editor.page.evaluate(`RED.nodes.node('${stored.id}').valid`), true, stored.id);
    }
  });
});
