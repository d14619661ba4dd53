// The dialogs that adapt to the chosen camera: trigger, GPIO, and auto exposure.
const assert = require('node:assert/strict');
const { dragIn, useEditor } = require('../support/browser');
const { onTab } = require('../support/node-red');
const { startRecorded } = require('../support/simulator');
const { until } = require('../support/until');

const FOREIGN = { routes: { optOut1: '!een', '<b>Out9</b>': 'Timer1' } };

describe("the dialogs of a camera that is not JAI's", () => {
  const suite = useEditor();
  let simulator;
  before(
    async () => (simulator = await startRecorded({ generation: 'standard', conveyor: { running: false } })),
  );
  after(() => simulator?.close());

  it('shows its own lines, keeps a plan that names others, and puts auto exposure into its settings', async () => {
    const node = (id, type, properties) => ({ id, type: `gige-${type}`, camera: 'camera', ...properties });
    const editor = await suite.edit(
      onTab([
        {
          id: 'camera',
          type: 'gige-camera',
          address: simulator.address,
          settings: '{"Width": 128, "Height": 96, "Gain": 9}',
        },
        { id: 'jai', type: 'gige-camera', simulate: 'CM-030GE' },
        { id: 'unused', type: 'gige-camera', name: 'unused', address: simulator.address },
        node('trigger', 'trigger'),
        node('gpio', 'gpio'),
        node('foreign', 'gpio', { plan: JSON.stringify(FOREIGN), line: 'Line9', action: 'set', d: true }),
        node('sequence', 'trigger', { plan: '{"source": "pulse0", "steps": [{}]}', d: true }),
      ]),
    );
    const { page } = editor;
    const entry = (path) => page.locator(`[data-path="${path}"]`);
    const valuesOf = (locator) =>
      locator.locator('option').evaluateAll((all) => all.map(({ value }) => value));
    const answered = () => page.locator('.gige-offer', { hasText: 'Standard-C' }).waitFor();
    const saved = async (id) => (await editor.flows()).find((each) => each.id === id);

    await editor.open('foreign');
    await answered();
    assert.deepEqual(await page.locator('.gige-lines tr + tr th').allTextContents(), [
      'Line3',
      'Line4',
      '<b>Out9</b> (not on this camera)',
    ]);
    assert.equal(await page.getByLabel('Line3', { exact: true }).inputValue(), 'ExposureActive');
    assert.match(await page.textContent('#gige-gpio-line-name'), /not on this camera/);
    await editor.done();
    await editor.open('sequence');
    await answered();
    assert.match(await entry('mode').textContent(), /Sequence \(not on this camera\)/);
    await editor.done();
    assert.equal(await editor.isDirty(), false);

    await editor.open('trigger');
    await answered();
    assert.deepEqual(await valuesOf(entry('mode')), ['', 'continuous', 'edge', 'pulse-width']);
    await entry('mode').selectOption('pulse-width');
    assert.equal(await entry('source').inputValue(), 'Line1');
    await page.selectOption('#node-input-camera', 'jai');
    assert.ok((await valuesOf(entry('source'))).includes('optIn2'));
    await page.selectOption('#node-input-camera', 'unused');
    await page.getByRole('button', { name: 'Ask the camera' }).click();
    await answered();
    assert.ok(!(await valuesOf(entry('source'))).includes('optIn2'));
    await editor.cancel();

    await editor.open('gpio');
    await answered();
    assert.equal(await page.isVisible('.gige-grid'), false);
    assert.deepEqual(await valuesOf(page.locator('#gige-gpio-preset')), ['', 'strobe', 'reject', 'clear']);
    for (const preset of ['strobe', 'reject']) await page.selectOption('#gige-gpio-preset', preset);
    await page.getByLabel('Line4: Inverted').check();
    await editor.done();
    const { plan, action, line } = await saved('gpio');
    const routes = { Line4: '!ExposureActive', Line3: 'UserOutput0' };
    assert.deepEqual([JSON.parse(plan), action, line], [{ routes }, 'pulse', 'Line3']);
    await editor.deploy();
    await until(async () => {
      const { body } = await suite.nodeRed.request('GET', 'gige/cameras/camera/gpio');
      return body.routes?.Line4 === routes.Line4 && body.routes.Line3 === routes.Line3;
    });

    await editor.open('camera');
    await page.click('.gige-live');
    await page.fill('[data-option=target]', '30');
    await dragIn(page.locator('.gige-layer'), [0.1, 0.1], [0.6, 0.6]);
    await page.click('#gige-auto-exposure');
    await page.locator('#gige-exposure-result[data-tone=good]').waitFor();
    await editor.done();
    const { ExposureTime, ...rest } = JSON.parse((await saved('camera')).settings);
    assert.deepEqual(Object.keys(rest), ['Width', 'Height', 'ExposureAuto', 'Gain[All]']);
    const { body } = await suite.nodeRed.request('POST', 'gige/cameras/camera/details', {
      names: ['ExposureTime'],
    });
    assert.equal(body.ExposureTime.value, ExposureTime);

    await editor.deploy();
    await simulator.setFaults({ unplugged: true });
    await editor.open('foreign');
    await page.locator('.gige-offer', { hasText: 'The camera has not answered' }).waitFor();
    assert.equal(await page.getByLabel('<b>Out9</b>', { exact: true }).inputValue(), 'Timer1');
    await editor.done();
    assert.equal(await editor.isDirty(), false);
  });
});
