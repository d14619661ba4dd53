'use strict';
const assert = require('node:assert/strict');
const { openEditor, startBrowser } = require('../support/browser');
const { needs } = require('../support/needs');
const { onTab, startNodeRed } = require('../support/node-red');
const { EXAMPLE_651, REGISTERS_651, assertRegisters } = require('../support/signals');
const { startRecorded, untilStatistics } = require('../support/simulator');
const { until } = require('../support/until');

describe('the GPIO and trigger dialogs', () => {
  needs('chromium');
  let simulator, nodeRed, browser, editor, page;
  before(async () => {
    simulator = await startRecorded({ conveyor: { barrier: false } });
    const flows = onTab([
      { id: 'camera', type: 'gige-camera', address: simulator.address },
      ...['gpio', 'trigger', 'grab'].map((type) => ({ id: type, type: `gige-${type}`, camera: 'camera' })),
    ]);
    nodeRed = await startNodeRed({ flows });
    browser = await startBrowser();
    editor = await openEditor(browser, nodeRed);
    ({ page } = editor);
  });
  afterEach(() => assert.deepEqual(editor?.errors ?? [], []));
  after(async () => {
    await browser?.close();
    await nodeRed?.stop();
    await simulator?.close();
  });

  const point = (output, source) => page.locator(`[data-output=${output}] [data-source=${source}]`);
  const entry = (path) => page.locator(`[data-path="${path}"]`);
  const planOf = async (id) => JSON.parse((await editor.flows()).find((node) => node.id === id).plan);

  it("builds example 6.5.1 in the grid, and the camera gets the manual's registers", async () => {
    await editor.open('gpio');
    assert.equal(await page.locator('.gige-point:disabled').count(), 22);
    assert.match(await point('optOut1', 'fval').getAttribute('title'), /only reaches the pulse generators/);
    await point('trigger0', 'pulse0').click();
    await point('pulse0', 'optIn1').click();
    await entry('pulses.pulse0.delay').fill('2.5us');
    await entry('pulses.pulse0.width').fill('10.01us');
    await entry('pulses.pulse0.period').fill('25us');
    assert.equal(
      await page.textContent('.gige-timing .gige-caption'),
      'Actual: delay 2.5 µs, width 10 µs, one pulse.',
    );
    const drawn = await page.getAttribute('.gige-trace', 'd');
    await entry('pulses.pulse0.width').fill('30us');
    assert.match(
      await page.textContent('.gige-plan-fault'),
      /Pulse generator \d.*no gap in a period of 25 µs/,
    );
    await entry('pulses.pulse0.width').fill('5us');
    assert.notEqual(await page.getAttribute('.gige-trace', 'd'), drawn);
    await entry('pulses.pulse0.width').fill('10us');
    await editor.done();

    await editor.open('trigger');
    await entry('mode').selectOption('pulse-width');
    await entry('source').selectOption('pulse0');
    await editor.done();
    await editor.deploy();
    await until(async () => (await simulator.readRegister(0xa040)) === 2);
    await nodeRed.cameraReady();
    await assertRegisters(simulator, REGISTERS_651);
  });

  it("changes nothing on Done, shows a pulse in ticks, and reads the camera's plan", async () => {
    for (const id of ['gpio', 'trigger']) {
      await editor.open(id);
      await editor.done();
    }
    assert.equal(await editor.isDirty(), false);
    await editor.open('gpio');
    await page.selectOption('[data-units=pulse0]', 'ticks');
    assert.equal(await entry('pulses.pulse0.end').inputValue(), '500');
    await page.selectOption('#gige-gpio-preset', 'clear');
    await page.click('#gige-gpio-tools button');
    await page.locator('#gige-gpio-note[data-tone=good]').waitFor();
    await editor.done();
    assert.deepEqual(await planOf('gpio'), EXAMPLE_651);
  });

  it('has presets that fit together', async () => {
    await editor.open('gpio');
    for (const preset of ['clear', 'strobe', 'delay', 'freeRun', 'reject'])
      await page.selectOption('#gige-gpio-preset', preset);
    assert.deepEqual(
      [await page.locator('.gige-timing svg').count(), await page.textContent('.gige-plan-fault')],
      [3, ''],
    );
    await point('trigger0', 'pulse0').click();
    await page.check('[data-output=optOut2] input');
    await editor.done();
    const { routes } = await planOf('gpio');
    assert.deepEqual(routes, {
      pulse1: 'een',
      optOut2: '!pulse1',
      pulse0: 'off',
      pulse2: 'soft3',
      optOut1: 'pulse2',
    });
  });

  it("shows only the mode's fields, edits a sequence, and fires from the node's button", async () => {
    const shown = () => page.locator('#gige-trigger-plan .form-row > label > span').allTextContents();
    await editor.open('trigger');
    assert.deepEqual(await shown(), ['Mode', 'Source', 'Edge', 'Delay', 'Exposure']);
    await entry('mode').selectOption('continuous');
    assert.deepEqual(await shown(), ['Mode', 'Exposure', 'Rate']);
    await entry('mode').selectOption('sequence');
    await page.getByRole('button', { name: 'Remove this step' }).first().click();
    await page.getByRole('button', { name: 'Add step' }).click();
    await entry('steps.0.width').fill('320');
    await entry('steps.1.gain').fill('12');
    await editor.done();
    const steps = [{ exposure: '4ms', width: 320 }, { gain: 12 }];
    assert.deepEqual(await planOf('trigger'), { mode: 'sequence', source: 'software', steps });

    await editor.deploy();
    await until(async () => (await simulator.readRegister(0xa040)) === 9);
    await nodeRed.cameraReady();
    await untilStatistics(simulator, ({ acquiring }) => acquiring);
    const before = simulator.frames.length;
    await page.click('#trigger .red-ui-flow-node-button-button', { position: { x: 4, y: 3 } });
    assert.equal((await until(() => simulator.frames[before])).width, 320);
  });
});
