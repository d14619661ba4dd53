'use strict';
// The standard profile on real cameras' descriptions. Their memory is made up: all ones or all zeros.
const assert = require('node:assert/strict');
const { GigeError } = require('../../../dist/lib/common/errors');
const { connectTo } = require('../../support/described-camera');
const { MemoryPort, corpusDescription, corpusNames } = require('../../support/genicam');
const { needs } = require('../../support/needs');

const ONES = 0xffffffff;

const cameraOf = (file, fill) => connectTo(corpusDescription(file), new MemoryPort(() => fill));

describe("the standard profile on real cameras' descriptions", () => {
  needs('corpus');

  for (const [file, fill, trigger, software, line] of [
    ['AlliedVision_Manta-G2460B', ONES, 'FrameStart', 'Software', 'Line1'],
    ['Basler_a2A2600-20gmBAS', ONES, 'FrameStart', 'Software', 'Line1'],
    ['Basler_piA640-210gm', ONES, 'AcquisitionStart', 'Software', 'Line1'],
    ['Baumer_TXG13', 0, 'FrameStart', 'Software', 'Line0'],
    ['JAI_AM-201GE', 0, 'FrameStart', 'Software', 'Line5'],
    ['PCO_1600', 0, 'ExposureStart', 'SoftTrigger'],
    ['Vieworks_VNP604', ONES, 'ExposureStart', 'Software', 'Line0'],
  ]) {
    it(`finds the trigger of the ${file}`, async () => {
      const { port, settings, profile, change } = cameraOf(file, fill);
      await change('trigger', { source: 'software' });
      const keys = [`TriggerMode[${trigger}]`, `TriggerSource[${trigger}]`];
      assert.deepEqual(Object.values(await settings.read(keys)), ['On', software]);
      const writes = port.writes.length;
      await profile.fire();
      assert.equal(port.writes.length, writes + 1);
      if (!line) return;
      // A fresh one: a real camera may keep a register for each selector value at one address, and this memory cannot.
      const wired = cameraOf(file, fill);
      const { source, edge } = await wired.change('trigger', { source: '!optIn1' });
      assert.deepEqual(
        [source, edge, (await wired.profile.triggering()).source],
        [line, 'falling', 'hardware'],
      );
    });
  }

  it("drives an output whose source is Basler's plain UserOutput", async () => {
    const { settings, change } = cameraOf('Basler_piA640-210gm', ONES);
    await change('gpio', { routes: { Out2: 'soft1' } });
    await change('levels', { Out2: false });
    const keys = ['LineSource[Out2]', 'UserOutputValue[UserOutput1]', 'UserOutputValue[UserOutput2]'];
    assert.deepEqual(Object.values(await settings.read(keys)), ['UserOutput', true, false]);
  });

  it('does what is asked of each, or says why not', async () => {
    for (const file of corpusNames()) {
      const { profile, change } = cameraOf(file, ONES);
      for (const work of [
        () => change('trigger', { source: 'action', exposure: '1ms' }),
        () => change('trigger', { mode: 'pulse-width', source: 'optIn1' }),
        () => change('trigger', { rate: 10 }),
        () => change('gpio', { routes: { optOut1: '!een' } }),
        () => profile.pulse('optOut2'),
        () => profile.readGpio(),
        () => profile.fire(),
      ]) {
        await work().catch((error) =>
          assert.ok(error instanceof GigeError && error.code !== 'GIGE_INTERNAL', `${file}: ${error.stack}`),
        );
      }
    }
  });
});
