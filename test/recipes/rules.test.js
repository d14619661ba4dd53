const assert = require('node:assert/strict');
const { number, withStream } = require('../support/bench-camera');
const { enumeration, featuresOf } = require('../support/genicam');

describe('a frame rate in a recipe', () => {
  for (const mode of ['AcquisitionFrameRateControlMode', 'acquisitionFrameRateControlMode']) {
    it(`also sets ${mode} to Programmable`, async () => {
      const { features } = featuresOf(`
        <Category Name="Root"><pFeature>${mode}</pFeature><pFeature>AcquisitionFrameRate</pFeature></Category>
        ${enumeration(mode, 0, ['MaximumSpeed', 'Programmable'])}${number('AcquisitionFrameRate', 4, '', 'Float')}`);
      await withStream(features).settings.write({ AcquisitionFrameRate: 25 });
      assert.equal(await features.get(mode), 'Programmable');
    });
  }
});
