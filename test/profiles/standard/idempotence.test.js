// Whatever came before it, a plan that is applied again, or replayed after a reconnect, changes no register.
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { GIGE_FILES, corpusCamera } = require('../../support/described-camera');
const { needs } = require('../../support/needs');

const RUNS = { seed: 11, numRuns: 6 };
const optional = (model) => fc.record(model, { requiredKeys: [] });
const merged = (...parts) => fc.tuple(...parts).map((fields) => Object.assign({}, ...fields));
const exposure = fc.constantFrom('1ms', 2500.5);

const triggerPlan = fc.oneof(
  merged(
    fc.record({ mode: fc.constantFrom('edge', 'edge', 'pulse-width') }),
    fc.constantFrom(
      ...['software', 'optIn1', '!optIn1', 'optIn2', 'soft0'].map((source) => ({ source })),
      {},
    ),
    fc.oneof(fc.constant({}), optional({ exposure, delay: fc.constantFrom(0, 100) })),
  ),
  merged(fc.constant({ mode: 'continuous' }), optional({ exposure, rate: fc.constantFrom(5, 20) })),
);
const step = fc.oneof(
  { weight: 3, arbitrary: triggerPlan.map((plan) => ['trigger', plan]) },
  fc.constantFrom('een', '!een', 'soft0', 'off').map((optOut1) => ['gpio', { routes: { optOut1 } }]),
  fc
    .tuple(fc.constantFrom('soft0', 'optOut1'), fc.boolean())
    .map(([line, level]) => ['levels', { [line]: level }]),
);

/** Whether the camera took it. One that it refuses must leave the trigger as it was. */
async function attempt(camera, [kind, plan]) {
  const before = await camera.profile.triggering();
  try {
    await camera.change(kind, plan);
    return true;
  } catch (error) {
    if (error.name !== 'GigeError' || error.code === 'GIGE_INTERNAL') throw error;
    camera.profile.invalidate();
    assert.equal((await camera.profile.triggering()).source, before.source, error.message);
    return false;
  }
}

describe('plans on the GigE descriptions of the corpus', () => {
  needs('corpus');

  for (const file of GIGE_FILES) {
    it(`are idempotent on the ${file}`, async () => {
      const property = fc.asyncProperty(fc.array(step, { maxLength: 2 }), step, async (history, last) => {
        const camera = await corpusCamera(file);
        for (const earlier of history) await attempt(camera, earlier);
        if (!(await attempt(camera, last))) return;
        const registers = camera.registers();
        const { source } = await camera.profile.triggering();

        await camera.change(...last);
        assert.deepEqual(camera.registers(), registers, 'applied twice');

        const replayed = camera.reconnect();
        await replayed.restore(camera.kept);
        assert.deepEqual(camera.registers(), registers, 'replayed on a camera that kept its power');
        await camera.reconnect().change(...last);
        assert.deepEqual(camera.registers(), registers, 'applied on a new connection');

        const rebooted = await corpusCamera(file);
        await rebooted.restore(camera.kept);
        assert.equal((await rebooted.profile.triggering()).source, source);
        // What an earlier plan set and the last one does not use may stay at the factory's value.
        if (history.length === 0)
          assert.deepEqual(rebooted.registers(), registers, 'replayed after a power cycle');
      });
      await fc.assert(property, RUNS);
    });
  }
});
