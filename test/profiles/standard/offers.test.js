// What real cameras' descriptions offer to the dialogs and to auto exposure, against what the cameras then take.
const assert = require('node:assert/strict');
const { parseExposureOptions } = require('../../../dist/lib/camera/exposure/options');
const { ExposureRange } = require('../../../dist/lib/camera/exposure/range');
const { recipeOf } = require('../../../dist/lib/camera/exposure/result');
const { findSignal } = require('../../../dist/lib/signals/offer');
const { GIGE_FILES, corpusCamera } = require('../../support/described-camera');
const { needs } = require('../../support/needs');

/** Entries of TriggerSource that are no signal, or that a plan calls `software`. */
const NO_SIGNALS = /^(Off|None|NotConnected|Freerun|FixedRate|Internal|Soft(ware)?(Trigger)?)$/i;

/** An inquiry register behind an index, which says that the trigger has a falling edge. */
const WORDS = { 'Basler_a2A2600-20gmBAS': { 0x100025fc: 1 } };

const entriesOf = ({ features }, pattern) =>
  features
    .names()
    .filter((name) => pattern.test(name))
    .flatMap((name) => features.graph.node(name).entries?.map((entry) => entry.name) ?? []);

/** A line for each plan that the camera takes although it was not offered, or refuses although it was. */
async function disagreements(camera, change, plans) {
  const lines = [];
  for (const [plan, isOffered] of plans) {
    const refusal = await camera.change(change, plan).then(
      () => undefined,
      (error) => error.message,
    );
    if (isOffered === Boolean(refusal)) lines.push(`${JSON.stringify(plan)}: ${refusal ?? 'not offered'}`);
  }
  return lines;
}

/** Asks with `ask`, which must leave every register as it was. */
async function offerOf(camera, ask) {
  const offer = await camera.profile[ask]();
  assert.deepEqual(camera.registers(), {});
  return offer;
}

describe("what real cameras' descriptions offer", () => {
  needs('corpus');

  for (const file of GIGE_FILES) {
    it(`is exactly the triggers that the ${file} takes`, async () => {
      const camera = await corpusCamera(file, WORDS[file]);
      const { sources, modes, lacks } = await offerOf(camera, 'triggerOffer');
      const own = entriesOf(camera, /^TriggerSource$/).filter((name) => !NO_SIGNALS.test(name));
      const names = new Set(['software', 'optIn1', 'optIn2', ...own, ...sources.map(({ name }) => name)]);
      names.delete('internal');
      const plans = [...names].map((source) => [{ source }, Boolean(findSignal(sources, source))]);
      const input = findSignal(sources, 'optIn1');
      for (const mode of input ? ['edge', 'pulse-width'] : []) {
        plans.push([{ mode, source: input.name }, input.modes.includes(mode) && modes.includes(mode)]);
        plans.push([{ mode, source: input.name, edge: 'falling' }, input.fallingModes.includes(mode)]);
      }
      plans.push([{ mode: 'continuous' }, true]);
      assert.deepEqual(await disagreements(camera, 'trigger', plans), []);

      for (const [field, plan] of Object.entries({
        delay: { source: input?.name ?? 'software', delay: 100 },
        rate: { mode: 'continuous', rate: 25 },
        exposure: { mode: 'continuous', exposure: 1000 },
      })) {
        const code = await camera.change('trigger', plan).then(
          () => undefined,
          (error) => error.code,
        );
        // The made-up memory gives some features odd limits.
        assert.equal(
          lacks.includes(field),
          ![undefined, 'GIGE_OUT_OF_RANGE'].includes(code),
          `${field}: ${code}`,
        );
      }
    });

    it(`is exactly the routes that the ${file} takes`, async () => {
      const camera = await corpusCamera(file);
      const { outputs, userOutputs } = await offerOf(camera, 'gpioOffer');
      const signals = [
        'Off',
        'een',
        'fval',
        'soft0',
        'soft1',
        ...entriesOf(camera, /^(Line|SyncOut)Source$/),
      ];
      const plans = [];
      // The outputs in between are like the last.
      for (const output of new Set([...outputs.slice(0, 1), ...outputs.slice(-1)])) {
        const route = (source) => ({ routes: { [output.name]: source } });
        for (const name of new Set([...signals, ...output.sources.map((source) => source.name)]))
          plans.push([route(name), Boolean(findSignal(output.sources, name))]);
        for (const { name, canInvert } of output.sources.slice(-2))
          plans.push([route(`!${name}`), canInvert]);
      }
      const others = entriesOf(camera, /^(Line|SyncOut)Selector$/).filter(
        (name) => !findSignal(outputs, name),
      );
      plans.push(...others.map((name) => [{ routes: { [name]: 'een' } }, false]));
      assert.deepEqual(await disagreements(camera, 'gpio', plans), []);

      for (const { name, sources } of outputs) {
        const source = sources.find(({ isUserOutput }) => isUserOutput);
        if (!source) continue;
        await camera.change('gpio', { routes: { [name]: source.name } });
        await camera.change('levels', { [name]: true });
      }
      for (const { name } of userOutputs) await camera.change('levels', { [name]: false });
    });
  }

  it('is an exposure time and gain that auto exposure can set over their whole range, or else a reason', async () => {
    const found = {};
    for (const file of GIGE_FILES) {
      const { profile, settings } = await corpusCamera(file);
      const first = await profile.exposureControls().catch((error) => void (found[file] = error.code));
      if (!first) continue;
      await settings.write(first.manual);
      const controls = await profile.exposureControls();
      const range = new ExposureRange(controls.time, controls.gain, parseExposureOptions());
      for (const share of [1, 0.9, 0.37, 0])
        await settings.write(recipeOf(controls, range.settingAt(share * range.top)));
      const { time, gain } = controls;
      if (`${time.key} ${gain?.key}` !== 'ExposureTime Gain[All]')
        found[file] = [time.key, gain?.key].join(' ').trim();
    }
    assert.deepEqual(found, {
      FLIR_AX5: 'GIGE_UNSUPPORTED',
      Huaray_DS5131MG30CE: 'ExposureTime Gain',
      'JAI_AM-201GE': 'ExposureTime Gain[AnalogAll]',
      'JAI_RM-6740GE': 'GIGE_UNSUPPORTED',
      'JAI_TMC-1405GE': 'GIGE_UNSUPPORTED',
      PCO_1600: 'ExposureTime',
      PhotonicScience_FDI3: 'ExposureTimeRaw GainRaw',
      Prosilica_GC1280M: 'ExposureTime GainRaw[All]',
      'SICK_Visionary-S-V3S102': 'ExposureTime',
      Spiricon_PyrocamIIIHR: 'ExposureTime Gain',
      TeledyneDALSA_ShadoBox: 'GIGE_UNSUPPORTED',
    });
  });
});
