const assert = require('node:assert/strict');
const { useEditor } = require('../support/browser');
const { onTab } = require('../support/node-red');

describe('a row with data-show', () => {
  const suite = useEditor();

  it('is shown for its own values only, and always for an environment variable', async () => {
    const editor = await suite.edit(onTab([{ id: 'node', type: 'gige-discover', action: '${ACTION}' }]));
    const { page } = editor;
    const visible = () => Promise.all(['timeout', 'ip'].map((name) => page.isVisible(`#node-input-${name}`)));
    await editor.open('node');
    assert.deepEqual(await visible(), [true, true]);
    await page.selectOption('#node-input-action', 'scan');
    assert.deepEqual(await visible(), [true, false]);
    await page.selectOption('#node-input-action', 'set-ip');
    assert.deepEqual(await visible(), [false, true]);
  });
});
