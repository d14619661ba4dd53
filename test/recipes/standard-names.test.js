const assert = require('node:assert/strict');
const { corpusCamera } = require('../support/described-camera');
const { needs } = require('../support/needs');

const MODEL_NAME_REGISTER = 0x68;

describe('standard names on cameras that have other units', () => {
  needs('corpus');

  it('converts a gain in dB to a factor, and takes a bare number as the factor', async () => {
    const { settings, features } = await corpusCamera('Baumer_HXG20');
    const { values } = await settings.write({ Gain: '6 dB' });
    assert.ok(Math.abs((await features.get('Gain')) - 1.995) < 0.001);
    assert.ok(Math.abs(values.Gain - 6) < 0.01);
    assert.deepEqual((await settings.write({ Gain: 3 })).values, { Gain: 3 });
  });

  it('does not convert where the same vendor states dB', async () => {
    const { settings, features } = await corpusCamera('Baumer_TXG13');
    await settings.write({ Gain: '6 dB' });
    assert.ok(Math.abs((await features.get('Gain')) - 6) < 0.01);
  });

  it('does not convert on a model of that vendor whose scale is unknown', async () => {
    const { settings, port } = await corpusCamera('Baumer_HXG20');
    await port.write(MODEL_NAME_REGISTER, Buffer.from('ABC1'));
    await assert.rejects(settings.write({ Gain: '6 dB' }), { code: 'GIGE_BAD_VALUE' });
  });

  for (const file of ['Spiricon_PyrocamIIIHR', 'Stemmer_CVC-EH6300', 'JAI_AM-201GE']) {
    it(`${file}: refuses a gain in dB, and writes nothing`, async () => {
      const { settings, port } = await corpusCamera(file);
      for (const Gain of ['6 dB', '6dB', ' 6 DB ']) {
        await assert.rejects(settings.write({ Gain }), {
          code: 'GIGE_BAD_VALUE',
          message: /may be a factor or a step number/,
        });
      }
      assert.deepEqual(port.writes, []);
    });
  }

  it('points to the blanking time of a Shad-o-Box, and does not take it for the exposure', async () => {
    const { settings, port } = await corpusCamera('TeledyneDALSA_ShadoBox');
    await assert.rejects(settings.write({ ExposureTime: 2000 }), {
      message: /FrameInterval only lengthens the exposure, by a blanking time in µs\. Use FrameInterval \(/,
    });
    assert.deepEqual(port.writes, []);
  });
});
