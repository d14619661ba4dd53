'use strict';
// Each flow of examples/modes, as imported. Only its debug node is swapped for one that the test can see.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { deploy, undeploy } = require('../support/flow');
const { root } = require('../support/needs');

const FOLDER = path.join(root, 'examples', 'modes');
const TICKS_PER_MS = 62_500;
const BLACK = 8;

/** From frame to frame, on the camera's clock. */
const periodMs = ([a, b]) =>
  Number(BigInt(b.frame.ticks) - BigInt(a.frame.ticks)) / TICKS_PER_MS / (b.frame.id - a.frame.id);
/** The red of the white patch on the simulator's colour card, above black. */
const white = ({ payload, frame }) => payload[472 * frame.width + 94] - BLACK;
const near = (actual, expected, within) =>
  assert.ok(Math.abs(actual - expected) <= within, `${actual} is not ${expected} ± ${within}`);

/** Each gets `take(count)` for the next frames, and the flow's simulator. */
const MODES = {
  async continuous(take) {
    assert.equal((1000 / periodMs(await take(2))).toFixed(1), '90.5');
  },
  async edge(take) {
    near(periodMs(await take(2)), 1000, 0.01);
  },
  async 'pulse-width'(take, simulator) {
    const edges = [];
    await simulator.trace(['een']);
    simulator.on('edge', (edge) => edges.push(edge));
    const [{ frame }] = await take(2);
    await simulator.statistics();
    const rise = edges.findIndex(({ level }) => level);
    assert.deepEqual([frame.width, edges[rise + 1].ns - edges[rise].ns], [656, 1.5e6]);
  },
  async sequence(take) {
    const messages = await take(3);
    assert.deepEqual(
      messages.map(({ frame, payload }) => [frame.step, frame.stepName, frame.offsetX, payload.length]),
      [
        [1, 'dark', 0, 656 * 494],
        [2, 'bright', 0, 656 * 494],
        [3, 'detail', 168, 320 * 240],
      ],
    );
    assert.ok(white(messages[1]) > 4 * white(messages[0]) && white(messages[0]) > 10);
  },
  async 'delayed-readout'(take, simulator) {
    const rises = {};
    await simulator.trace(['een', 'trigger1']);
    simulator.on('edge', ({ signal, level, ns }) => level && (rises[signal] ??= ns));
    const [{ frame }] = await take(1);
    // The frame is the one that was exposed, and it has come only after the second trigger.
    const { ticks, ns } = await simulator.statistics();
    near(ns - Number(BigInt(ticks) - BigInt(frame.ticks)) * 16, rises.een + 2e6, 2e4);
    assert.ok(rises.trigger1 > rises.een);
  },
  async 'optical-black'(take) {
    const [{ frame, payload }] = await take(1);
    assert.deepEqual([frame.width, frame.height, payload.length], [672, 500, 672 * 500]);
    near(Math.max(...payload.subarray(0, 672)), BLACK, 3);
  },
  async 'gpio-shutter'(take) {
    const messages = await take(2);
    near(periodMs(messages), 1000, 0.01);
    near(white(messages[0]), 2, 4);
  },
  async 'internal-trigger'(take) {
    assert.equal((1000 / periodMs(await take(2))).toFixed(1), '46.3');
  },
};

function nodesOf(name) {
  return JSON.parse(fs.readFileSync(path.join(FOLDER, `${name}.json`), 'utf8'))
    .filter(({ type }) => type !== 'tab' && type !== 'comment')
    .map((node) => ({ ...node, z: 'tab', ...(node.type === 'debug' && { type: 'sink' }) }));
}

describe('the example flow of each operating mode', () => {
  afterEach(undeploy);

  it('has a check here', () => {
    assert.deepEqual(
      fs.readdirSync(FOLDER).sort(),
      Object.keys(MODES)
        .map((name) => `${name}.json`)
        .sort(),
    );
  });

  for (const [name, check] of Object.entries(MODES)) {
    it(`yields the frames of ${name}`, async () => {
      const flow = await deploy(nodesOf(name));
      const simulator = await flow.node(`mode-${name}-camera`).simulator();
      await check((count) => flow.take(`mode-${name}-frame`, count), simulator);
      // On a busy machine the first trigger may come before the camera has connected, and is then too late.
      const errors = nodesOf(name).flatMap(({ id }) => flow.errors(id));
      assert.deepEqual(
        errors.filter(({ message }) => !/\blate\b/.test(message)),
        [],
      );
    });
  }
});
