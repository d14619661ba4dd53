// What the editor shows when frames stop.
const { useEditor } = require('../support/browser');
const { needs } = require('../support/needs');
const { onTab } = require('../support/node-red');
const { useSimulators } = require('../support/simulator');

describe('old pictures and verdicts in the editor', () => {
  needs('linux');
  const suite = useEditor();
  const start = useSimulators();

  const flowsFor = ({ address }) =>
    onTab([
      { id: 'camera', type: 'gige-camera', address, settings: '{"Width":64,"Height":64}' },
      { id: 'grab', type: 'gige-grab', camera: 'camera', maxRate: 5, thumbnail: true, wires: [['inspect']] },
      { id: 'inspect', type: 'gige-inspect', regions: [{ name: 'all', measure: 'mean', min: 0 }] },
    ]);

  it('are marked with their age, and with the fault, when the camera dies', async () => {
    const simulator = await start();
    const editor = await suite.edit(flowsFor(simulator));
    const { page } = editor;
    const shows = (selector, hasText) => page.locator(selector, { hasText }).waitFor();
    await shows('.gige-thumbnail[href]:not(.gige-old)');
    await shows('#inspect:has(.red-ui-flow-node-status-dot-green)', /\d+ pass, 0 fail$/);
    await editor.open('inspect');
    await shows('#gige-inspect-verdict', 'passes');

    await simulator.setPower(false);
    await shows('.gige-thumbnail.gige-old');
    await shows('.gige-thumbnail-caption', /^\d+ s ago$/);
    await shows('#inspect:has(.red-ui-flow-node-status-ring-grey)', /0 fail, last at \d\d:\d\d:\d\d$/);
    await shows('.gige-not-live');
    await shows('#gige-inspect-picture .gige-caption', /\d s ago$/);
    await shows('#gige-inspect-picture .gige-note[data-tone=error]', simulator.address);

    await simulator.setPower(true);
    await shows('.gige-thumbnail:not(.gige-old)');
    await shows('#inspect:has(.red-ui-flow-node-status-dot-green)');
    await page.locator('.gige-not-live').waitFor({ state: 'hidden' });
  });

  it('go on ageing while Node-RED hangs', async () => {
    const editor = await suite.edit(flowsFor(await start()));
    const { page } = editor;
    await page.locator('.gige-thumbnail[href]').waitFor();
    await editor.open('grab');
    await page.locator('#gige-grab-picture img[src]').waitFor();
    process.kill(suite.nodeRed.pid, 'SIGSTOP');
    try {
      await page.locator('.gige-thumbnail.gige-old').waitFor();
      await page.locator('#gige-grab-picture .gige-caption', { hasText: /[5-9] s ago$/ }).waitFor();
    } finally {
      process.kill(suite.nodeRed.pid, 'SIGCONT');
    }
  });
});
