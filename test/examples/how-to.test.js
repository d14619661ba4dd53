// The plans of docs/how-to, as they are printed there, against the simulator.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { deploy, undeploy } = require('../support/flow');
const { root } = require('../support/needs');
const { until } = require('../support/until');

function plansIn(page) {
  const text = fs.readFileSync(path.join(root, 'docs', 'how-to', `${page}.md`), 'utf8');
  return Array.from(text.matchAll(/```json\n(.*?)```/gs), ([, plan]) => plan);
}

/** Deploys the plans with a streaming grab node, and records the edges of `signals`. */
async function run({ trigger, gpio, signals }) {
  const flow = await deploy([
    { id: 'camera', type: 'gige-camera', simulate: 'CB-030GE' },
    { id: 'trigger', type: 'gige-trigger', camera: 'camera', plan: trigger },
    { id: 'gpio', type: 'gige-gpio', camera: 'camera', plan: gpio, action: 'pulse', line: 'optOut1' },
    { id: 'grab', type: 'gige-grab', camera: 'camera', wires: [['frames']] },
    { id: 'frames', type: 'sink' },
  ]);
  await flow.next('frames');
  const simulator = await flow.node('camera').simulator();
  const edges = [];
  simulator.on('edge', (edge) => edges.push(edge));
  await simulator.trace(signals);

  /** The first `count` pulses of `signal` after the next rise of `cause`, as `[start, width]` in µs from that rise. */
  const pulses = (cause, signal, count = 1) =>
    until(() => {
      const origin = edges.find((edge) => edge.signal === cause && edge.level)?.ns;
      const times = edges
        .filter((edge) => edge.signal === signal && edge.ns >= origin)
        .map(({ ns }) => (ns - origin) / 1000);
      if (times.length < 2 * count) return undefined;
      return Array.from({ length: count }, (_, n) => [times[2 * n], times[2 * n + 1] - times[2 * n]]);
    });
  return { flow, pulses };
}

const rounded = (pulses, unitUs) => pulses.map((pulse) => pulse.map((us) => Math.round(us / unitUs)));

describe('the how-to', () => {
  const [sensor, burst, burstTrigger] = plansIn('trigger-from-a-sensor');
  const [strobe, flash] = plansIn('strobe-a-light');
  const [reject] = plansIn('reject-a-part');
  afterEach(undeploy);

  it('exposes for 2 ms, 250 ms after the sensor', async () => {
    const { pulses } = await run({ trigger: sensor, signals: ['optIn1', 'een'] });
    assert.deepEqual(rounded(await pulses('optIn1', 'een'), 1000), [[250, 2]]);
  });

  it('takes four frames of each part', async () => {
    const { pulses } = await run({ trigger: burstTrigger, gpio: burst, signals: ['optIn1', 'een'] });
    const starts = rounded(await pulses('optIn1', 'een', 5), 1000).map(([start]) => start);
    assert.deepEqual(starts, [0, 20, 40, 60, 1000]);
  });

  it('switches the light on during the exposure', async () => {
    const { pulses } = await run({ trigger: sensor, gpio: strobe, signals: ['een', 'optOut2'] });
    assert.deepEqual(await pulses('een', 'optOut2'), await pulses('een', 'een'));
  });

  it('flashes for 200 µs, 50 µs into the exposure', async () => {
    const { pulses } = await run({ trigger: sensor, gpio: flash, signals: ['een', 'optOut2'] });
    assert.deepEqual(rounded(await pulses('een', 'optOut2'), 1), [[50, 200]]);
  });

  it('opens the gate for 20 ms, 300 ms after a message', async () => {
    const { flow, pulses } = await run({ trigger: sensor, gpio: reject, signals: ['soft2', 'optOut1'] });
    // As from the inspect node, the payload is the frame.
    const [{ payload }] = flow.messages('frames');
    assert.equal((await flow.send('gpio', { payload })).gpio.timedBy, 'pulse1');
    assert.deepEqual(rounded(await pulses('soft2', 'optOut1'), 1000), [[300, 20]]);
  });
});
