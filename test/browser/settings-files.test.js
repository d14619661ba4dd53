const assert = require('node:assert/strict');
const { useEditor } = require('../support/browser');
const { onTab } = require('../support/node-red');
const { vimbaXFile } = require('../support/settings-files');
const { useSimulators } = require('../support/simulator');
const { until } = require('../support/until');

describe("the import of a vendor's settings file", () => {
  const suite = useEditor();
  const start = useSimulators();

  it('says what it passes over, and stores a recipe that the camera takes', async () => {
    const simulator = await start({ generation: 'standard', faults: { mtu: 1500 } });
    const editor = await suite.edit(
      onTab([
        { id: 'camera', type: 'gige-camera', address: simulator.address },
        { id: 'grab', type: 'gige-grab', camera: 'camera' },
      ]),
    );
    const { page } = editor;
    await editor.open('camera');
    await page.click('#gige-camera-features');
    const upload = (text) =>
      page.setInputFiles('#gige-recipe-file', {
        name: 'caps.xml',
        buffer: Buffer.from(text),
        mimeType: 'text/xml',
      });
    const saved = { Width: 320, WidthMax: 4096, GevSCPSPacketSize: 8164 };
    const file = vimbaXFile(Object.entries(saved).map(([name, value]) => ({ name, value })));

    await upload(file.replace('"4096"', '4096'));
    await page.locator('#gige-feature-fault', { hasText: /caps\.xml: line 3 .*damaged/ }).waitFor();
    assert.equal(await page.locator('.gige-recipe [data-key]').count(), 0);
    await upload(file);
    await page
      .locator('#gige-import-remark', { hasText: 'transport settings (GevSCPSPacketSize)' })
      .waitFor();
    await editor.leave('#gige-features-done');
    await editor.done();
    const { settings } = (await editor.flows()).find(({ id }) => id === 'camera');
    assert.deepEqual(JSON.parse(settings), { $savedFile: 'caps.xml', Width: '320', WidthMax: '4096' });

    await editor.deploy();
    await until(() => /\[warn\].*passed over: read-only values \(WidthMax\)/.test(suite.nodeRed.log()));
    await until(() => simulator.frames.at(-1)?.width === 320);
  });
});
