'use strict';
const assert = require('node:assert/strict');
const station = require('../../examples/inspection-station.json');
const { useEditor } = require('../support/browser');
const { onTab } = require('../support/node-red');
const { pulsesOf } = require('../support/signals');
const { traceEdges, useSimulators } = require('../support/simulator');
const { until } = require('../support/until');

const node = (id, type, properties) => ({ id, type: `gige-${type}`, camera: 'camera', ...properties });

describe('what the dialogs say before a deploy', () => {
  const suite = useEditor();
  const start = useSimulators();
  afterEach(() => suite.nodeRed?.deploy([]));
  let simulator, editor, page;
  async function edit(nodes, camera = {}) {
    simulator = await start({ conveyor: { barrier: false } });
    const config = { id: 'camera', type: 'gige-camera', address: simulator.address, ...camera };
    editor = await suite.edit(onTab([config, ...nodes]));
    ({ page } = editor);
  }
  const point = (output, source) => page.locator(`[data-output=${output}] [data-source=${source}]`);
  const entry = (path) => page.locator(`[data-path="${path}"]`);
  const routesOf = async (id) =>
    JSON.parse((await editor.flows()).find((each) => each.id === id).plan).routes;

  it('fires the reject gate alone after the preset has replaced a deployed pulse', async () => {
    const inject = {
      id: 'inject',
      type: 'inject',
      props: [],
      repeat: '',
      payloadType: 'date',
      payload: '',
      wires: [['gpio']],
    };
    await edit([inject, node('gpio', 'gpio', { action: 'pulse', line: 'optOut2', width: '1ms' })]);
    await suite.nodeRed.cameraReady();
    const edges = await traceEdges(simulator, ['optOut1', 'optOut2']);
    const pulseCounts = async () => {
      const made = await edges();
      return ['optOut1', 'optOut2'].map((output) => pulsesOf(made, output).length);
    };
    await suite.nodeRed.request('POST', 'inject/inject');
    await until(async () => (await pulseCounts())[1] === 1);

    await editor.open('gpio');
    await page.fill('#node-input-line', 'optOut1');
    await page.selectOption('#gige-gpio-preset', 'reject');
    await editor.done();
    await editor.deploy();
    await until(async () => (await simulator.readRegister(0xb070)) === 0x10);
    await suite.nodeRed.cameraReady();
    await suite.nodeRed.request('POST', 'inject/inject');
    await until(async () => (await pulseCounts())[0] === 1);
    assert.deepEqual([await pulseCounts(), await simulator.readRegister(0xb074)], [[1, 1], 0x7f]);
  });

  it("has presets on the station's outputs, which take nothing that is in use and leave nothing stray", async () => {
    const stationRoutes = station
      .filter(({ type }) => type === 'gige-gpio')
      .map(({ plan }) => JSON.parse(plan).routes);
    const { optOut1, optOut2, pulse1 } = Object.assign({}, ...stationRoutes);
    assert.deepEqual([optOut1, pulse1, optOut2], ['pulse1', 'soft3', 'een']);

    const pulse = { width: '1ms' };
    const chain = {
      pulses: { pulse1: pulse, pulse2: pulse },
      routes: { pulse2: 'soft1', pulse1: 'pulse2', optOut1: '!pulse1' },
    };
    const other = { pulses: { pulse0: pulse }, routes: { pulse0: 'soft3', timestampReset: 'pulse0' } };
    await edit([
      node('gpio', 'gpio', { plan: JSON.stringify(chain) }),
      node('other', 'gpio', { plan: other }),
    ]);
    await editor.open('gpio');
    for (const preset of ['reject', 'strobe', 'reject']) await page.selectOption('#gige-gpio-preset', preset);
    assert.equal(await page.textContent('#gige-gpio-checks'), '');
    await editor.done();
    assert.deepEqual(await routesOf('gpio'), {
      pulse1: 'soft2',
      optOut1: '!pulse1',
      pulse2: 'een',
      optOut2: 'pulse2',
    });
  });

  it('warns when two outputs follow one soft trigger, within a node or across two', async () => {
    await edit([
      node('gpio', 'gpio'),
      node('trigger', 'trigger', { plan: '{"source": "soft0", "delay": 5}' }),
    ]);
    const warning = () => page.textContent('.gige-plan-warning');
    await editor.open('gpio');
    await page.selectOption('#gige-gpio-preset', 'reject');
    assert.equal(await warning(), '');
    await point('optOut2', 'soft3').click();
    assert.match(await warning(), /^Opto output 1 and Opto output 2 follow Soft trigger 3/);
    await point('optOut2', 'soft0').click();
    assert.match(await warning(), /^Opto output 2 and Trigger 0 follow Soft trigger 0/);
    await editor.done();
    await editor.open('trigger');
    assert.match(await warning(), /^Opto output 2 and Trigger 0 follow Soft trigger 0/);
  });

  it('shows one conflict in both dialogs, until its advice is followed', async () => {
    await edit([
      node('gpio', 'gpio', { name: 'wiring' }),
      node('trigger', 'trigger', { name: 'expose', plan: '{"mode": "edge", "source": "optIn1"}' }),
      node('disabled', 'trigger', { d: true, plan: '{"mode": "continuous"}' }),
    ]);
    const conflict = () => page.textContent('.gige-plan-conflict');
    await editor.open('gpio');
    await point('trigger0', 'optIn1').click();
    assert.equal(await conflict(), '');
    await point('trigger0', 'optIn2').click();
    const message = await conflict();
    assert.match(message, /"wiring".* and .*"expose".* Remove the route to Trigger 0 from the GPIO plan/);
    await editor.done();
    await editor.open('trigger');
    assert.equal(await conflict(), message);
    await entry('source').selectOption('optIn2');
    await editor.done();
    await editor.open('gpio');
    await point('trigger0', 'optIn2').click();
    assert.equal(await conflict(), '');
    await editor.done();
    await editor.deploy();
    await until(async () => (await simulator.readRegister(0xb060)) === 5);
    await suite.nodeRed.cameraReady();
    assert.doesNotMatch(suite.nodeRed.log(), /both set/);
  });

  it('shows beside every time field what it was read as', async () => {
    await edit(
      [
        node('gpio', 'gpio', { action: 'pulse', plan: '{"pulses": {"pulse0": {"width": 5}}}' }),
        node('trigger', 'trigger', { plan: '{"source": "optIn1"}' }),
        node('sequence', 'trigger', { d: true, plan: '{"steps": [{}]}' }),
        node('grab', 'grab', { mode: 'snap' }),
        ...['status', 'simulator', 'discover'].map((type) => node(type, type)),
      ],
      { settings: '{"ShutterMode": "ExposureTimeAbs", "ExposureTimeAbs": 2000}' },
    );
    const path = (name) => `[data-path="${name}"]`;
    const row = (id) => `.form-row:has(#${id}) input[type=text]:visible`;
    const readingAfter = async (selector, text) => {
      const input = page.locator(selector);
      await input.fill(text);
      const reading = input
        .locator('xpath=ancestor::*[*[@class="gige-time-reading"]][1]/*[@class="gige-time-reading"]')
        .first();
      return reading.innerText();
    };
    const FIELDS = {
      trigger: ['250 µs', path('delay'), path('exposure')],
      sequence: ['250 µs', path('steps.0.exposure')],
      gpio: [
        '250 µs',
        row('node-input-width'),
        ...['delay', 'width', 'period'].map((name) => path(`pulses.pulse0.${name}`)),
      ],
      simulator: ['250 µs', row('node-input-width')],
      grab: ['250 ms', row('node-input-timeout')],
      discover: ['250 ms', row('node-input-timeout')],
      status: ['250 s', row('node-input-interval')],
      camera: ['250 ms', row('node-config-input-heartbeat')],
    };
    for (const [id, [expected, ...selectors]] of Object.entries(FIELDS)) {
      await editor.open(id);
      await page
        .locator('.gige-form details')
        .evaluateAll((all) => all.forEach((each) => (each.open = true)));
      for (const selector of selectors) {
        assert.equal(await readingAfter(selector, '250'), `= ${expected}`, `${id} ${selector}`);
        assert.equal(await readingAfter(selector, 'soon'), '');
      }
      if (id === 'trigger') assert.equal(await readingAfter(path('delay'), '0.25s'), '= 250 ms');
      await editor.cancel();
    }

    await editor.open('camera');
    await page.click('#gige-camera-features');
    // Node-RED focuses the tray's first field a moment after it opens, which would take the typed text.
    await page.locator('#gige-feature-search:focus').waitFor();
    assert.equal(await readingAfter('[data-key=ExposureTimeAbs] input', '2500'), '= 2.5 ms');
    await page.getByPlaceholder('Search features').fill('ExposureTimeAbs');
    await page.locator('[data-feature=ExposureTimeAbs]').getByText('= 2.5 ms').waitFor();
  });
});
