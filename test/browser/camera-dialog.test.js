// What the dialogs do to a camera, seen from the camera.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { dragIn, useEditor } = require('../support/browser');
const { corpus, needs } = require('../support/needs');
const { onTab } = require('../support/node-red');
const { rawFrame, record } = require('../support/replays');
const { untilStatistics, useSimulators } = require('../support/simulator');
const { until } = require('../support/until');

/** The manual's address of the pixel format, and the code of BayerRG10. */
const [PIXEL_FORMAT, BAYER_RG_10] = [0xa410, 0x0110000d];
/** The simulator's address of the exposure in microseconds. */
const EXPOSURE = 0xa018;
const MARKUP = '<img id="evil" src="nowhere">';

describe('the camera dialog', () => {
  const suite = useEditor();
  const start = useSimulators();

  async function editCamera(simulator, properties = {}, others = []) {
    const camera = { id: 'camera', type: 'gige-camera', address: simulator.address, ...properties };
    const editor = await suite.edit(onTab([camera, ...others]));
    await editor.open('camera');
    return editor;
  }

  /** Searches for a feature and gives its row once it has a value. */
  async function find(page, name) {
    // Before the tree has loaded, the search's late redraw could replace a row while it is typed into.
    await page.locator('.gige-category').first().waitFor();
    await page.fill('#gige-feature-search', name);
    await until(async () => (await page.locator('.gige-category[aria-expanded=false]').count()) === 0);
    const row = page.locator(`[data-feature="${name}"]`);
    await row.locator('.gige-feature-name:enabled').waitFor();
    return row;
  }

  async function type(row, text) {
    await row.locator('input[type=text]').fill(text);
    await row.locator('input[type=text]').press('Enter');
  }

  const savedSettings = async (editor) =>
    JSON.parse((await editor.flows()).find(({ id }) => id === 'camera').settings);
  const untilRegister = (simulator, address, value) =>
    until(async () => (await simulator.readRegister(address)) === value);
  /** The editor shows the refusal; Chromium logs its HTTP status too. */
  const expectRefusal = (editor) => assert.match(editor.errors.pop(), /status of 400/);

  it("sets features and the ROI before any deploy, and the camera's registers follow", async () => {
    const simulator = await start({ relocate: false });
    const editor = await editCamera(simulator);
    const { page } = editor;
    assert.equal((await simulator.statistics()).commands, 0, 'opening the dialog called the camera');
    await page.click('#gige-camera-features');
    await page.click('.gige-browser .gige-live');
    await page.locator('.gige-browser img[src]').waitFor();

    const exposure = await find(page, 'ExposureTimeAbs');
    assert.match(await exposure.textContent(), /\d+ to \d+ us/);
    await type(exposure, '99999999');
    await page.locator('#gige-feature-fault', { hasText: 'above the maximum' }).waitFor();
    expectRefusal(editor);
    await type(exposure, '1500');
    await untilRegister(simulator, EXPOSURE, 1500);
    await (await find(page, 'PixelFormat')).locator('select').selectOption('BayerRG10');
    await untilRegister(simulator, PIXEL_FORMAT, BAYER_RG_10);
    await (await find(page, 'GainRaw')).locator('.gige-feature-name').click();

    await dragIn(page.locator('.gige-browser .gige-layer'), [0.25, 0.25], [0.75, 0.75]);
    await page.locator('[data-key=OffsetY]').waitFor();
    await editor.leave('#gige-features-done');
    await editor.done();
    const { Width, Height, OffsetX, OffsetY, ...rest } = await savedSettings(editor);
    assert.deepEqual(rest, { ExposureTimeAbs: 1500, PixelFormat: 'BayerRG10', GainRaw: 0 });
    const misses = [Width - 328, Height - 247, OffsetX - 164, OffsetY - 124];
    assert.ok(
      misses.every((miss) => Math.abs(miss) <= 6),
      `the ROI is off by ${misses}`,
    );
    const released = await untilStatistics(simulator, ({ controller }) => !controller);
    assert.deepEqual([released.acquiring, released.heartbeatExpiries], [false, 0]);
  });

  it('leaves a running camera alone, until asked to write', async () => {
    const simulator = await start({ relocate: false });
    const editor = await editCamera(
      simulator,
      { settings: '{"ExposureTimeAbs": 1000, "Width": 64, "Height": 64}' },
      [{ id: 'grab', type: 'gige-grab', camera: 'camera' }],
    );
    const { page } = editor;
    await page.locator('.gige-stage img[src]').waitFor();
    const before = await simulator.statistics();
    await page.click('summary:has-text("Network")');
    await page.fill('#node-config-input-packetSize', '800');
    await page.click('#gige-camera-test-button');
    await page.locator('#gige-camera-test', { hasText: 'A deployed flow is using it' }).waitFor();
    await page.click('#gige-camera-features');
    const exposure = await find(page, 'ExposureTimeAbs');
    await type(exposure, '3000');
    await exposure.getByText('camera: 1000').waitFor();
    const after = await simulator.statistics();
    for (const counter of ['featureWrites', 'triggers', 'controlGrants', 'testPackets']) {
      assert.equal(after[counter], before[counter], counter);
    }

    await page.check('#gige-write-through');
    await untilRegister(simulator, EXPOSURE, 3000);
    await editor.leave('#gige-features-cancel');
    await editor.cancel();
    assert.equal(await editor.isDirty(), false);
    const last = await untilStatistics(simulator, ({ frames }) => frames > after.frames + 50);
    assert.equal(last.controlGrants, before.controlGrants);
  });

  it('releases the camera when the tab closes, and when the browser just falls silent', async () => {
    const [first, second] = [await start(), await start()];
    const { nodeRed } = suite;
    const silent = { id: 'other', properties: { address: second.address } };
    const { session } = (await nodeRed.request('POST', 'gige/sessions', silent)).body;
    await nodeRed.request('POST', `gige/cameras/${session}/live`);
    await untilStatistics(second, ({ acquiring }) => acquiring);

    const editor = await editCamera(first);
    await editor.page.click('.gige-live');
    await untilStatistics(first, ({ acquiring }) => acquiring);
    await editor.page.goto('about:blank');
    for (const simulator of [first, second]) {
      const released = await untilStatistics(simulator, ({ controller }) => !controller);
      assert.deepEqual([released.acquiring, released.heartbeatExpiries], [false, 0]);
    }
  });

  it('edits, imports and exports a recipe while the camera is away', async () => {
    const simulator = await start();
    await simulator.setPower(false);
    const editor = await editCamera(simulator, { settings: '{"Width": 320, "Height": 200}' });
    const { page } = editor;
    await page.click('#gige-camera-features');
    await page.getByText('can be edited without the camera').waitFor();
    const upload = (name, buffer) =>
      page.setInputFiles('#gige-recipe-file', { name, buffer, mimeType: 'text/plain' });
    await upload('broken.json', Buffer.from('{"Width": 1,5}'));
    await page.locator('#gige-feature-fault', { hasText: /broken\.json: .*1,5 is ambiguous/ }).waitFor();
    await upload('line.pfs', Buffer.from('\ufeff# saved\r\nGainRaw\t12\r\n', 'utf16le'));
    await page.locator('[data-key=GainRaw]').waitFor();
    await page.click('[data-key=Height] button');
    await page.fill('[data-key=Width] input', '400');
    const [download] = await Promise.all([page.waitForEvent('download'), page.click('#gige-recipe-export')]);
    const recipe = { Width: 400, GainRaw: '12' };
    assert.deepEqual(JSON.parse(fs.readFileSync(await download.path(), 'utf8')), recipe);

    await simulator.setPower(true);
    await page.getByText('Try again').click();
    await find(page, 'Width');
    await editor.leave('#gige-features-done');
    await editor.done();
    assert.deepEqual(await savedSettings(editor), recipe);
  });

  it("fills gige-config with a selector's value, or with names", async () => {
    const simulator = await start({ generation: 'standard' });
    const editor = await suite.edit(
      onTab([
        { id: 'camera', type: 'gige-camera', address: simulator.address },
        { id: 'write', type: 'gige-config', camera: 'camera' },
        {
          id: 'read',
          type: 'gige-config',
          camera: 'camera',
          action: 'read',
          payload: 'Height',
          payloadType: 'str',
        },
      ]),
    );
    const { page } = editor;
    async function browse(id, act) {
      await editor.open(id);
      await page.click('#gige-config-features');
      await act();
      await editor.leave('#gige-features-done');
      await editor.done();
      const { payload, payloadType } = (await editor.flows()).find((node) => node.id === id);
      assert.equal(payloadType, 'json');
      return JSON.parse(payload);
    }
    const recipe = await browse('write', async () => {
      const gain = await find(page, 'Gain');
      await page.selectOption('[data-feature=GainSelector] select', 'Blue');
      await type(gain, '1.5');
    });
    assert.deepEqual(recipe, { 'Gain[Blue]': 1.5 });
    const names = await browse('read', async () => (await find(page, 'Width')).locator('button').click());
    assert.deepEqual(names, ['Height', 'Width']);
  });

  it("offers a gige-record node's folder for a replay, and shows its pictures before any deploy", async () => {
    record(path.join(suite.nodeRed.userDir, 'line'), [rawFrame(1, 'BayerGB10', 16, 40, 30)]);
    const editor = await editCamera({ address: '' }, {}, [
      { id: 'record', type: 'gige-record', folder: 'line' },
    ]);
    const { page } = editor;
    await page.click('#gige-camera-replay button');
    await page.locator('#gige-folder-use:enabled').waitFor();
    await page.click('.gige-recordings button');
    await page.click('#gige-folder-use');
    await page.click('.gige-live');
    await page.getByText('40 × 30 BayerGB10').waitFor();
    await editor.done();
    assert.equal((await editor.flows()).find(({ id }) => id === 'camera').replay, 'line');
    assert.equal(await page.evaluate("RED.nodes.node('camera').valid"), true);
  });

  it("shows markup in a camera's description as text", async () => {
    const simulator = await start({ serial: '<i id=evil>' });
    const text = MARKUP.replaceAll('<', '&lt;');
    const texts = `<ToolTip>${text}</ToolTip><DisplayName>${text}</DisplayName>`;
    await simulator.setFaults({
      xmlText: `<RegisterDescription><Category Name="Root"><pFeature>All</pFeature></Category>
        <Category Name="All">${texts}<pFeature>Gain</pFeature></Category>
        <Float Name="Gain">${texts}<Value>1</Value><Unit>${text}</Unit></Float></RegisterDescription>`,
    });
    const { page } = await editCamera(simulator, { name: MARKUP, readOnly: true });
    await page.click('#gige-camera-test-button');
    await page.locator('#gige-camera-test', { hasText: 'serial <i id=evil>' }).waitFor();
    await page.click('#gige-camera-features');
    await page.locator('[data-feature=Gain] .gige-feature-name:enabled').hover();
    for (const place of [
      '.gige-category',
      '.gige-feature-name',
      '.gige-feature .gige-caption',
      '.gige-explanation',
    ]) {
      assert.ok((await page.textContent(place)).includes(MARKUP), place);
    }
    assert.equal(await page.locator('#evil').count(), 0);
  });

  describe("with a real camera's 1.3 MB description", () => {
    needs('corpus');

    it('draws and reads only what is in sight', async () => {
      const simulator = await start();
      const xmlFile = path.join(corpus, 'xml', 'Basler_a2A2600-20gmBAS.xml');
      const { page } = await editCamera(simulator, { xmlFile, readOnly: true });
      const asked = [];
      page.on(
        'request',
        (request) => request.url().endsWith('/details') && asked.push(request.postDataJSON().names),
      );
      const reply = page.waitForResponse(/\/tree$/);
      await page.click('#gige-camera-features');
      const count = Object.keys((await (await reply).json()).features).length;
      await page.selectOption('#gige-feature-level', 'Guru');
      await page.fill('#gige-feature-search', 'e');
      await page.getByText('more match').waitFor();
      await page.waitForResponse(/\/details$/);
      assert.ok(count > 250, `${count} features`);
      assert.ok((await page.locator('.gige-feature').count()) < 200);
      assert.ok(asked.every((names) => names.length < 50));
    });
  });
});
