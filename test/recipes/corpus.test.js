const assert = require('node:assert/strict');
const { parseRecipe } = require('../../dist/lib/recipes');
const { FeatureMap } = require('../../dist/lib/genicam');
const { MemoryPort, corpusDescription, otherValue, seededWords } = require('../support/genicam');
const { needs } = require('../support/needs');
const { withStream } = require('../support/bench-camera');

const FILES = [
  'AlliedVision_Alvium-1800-U-811m',
  'AlliedVision_Manta-G2460B',
  'Basler_acA1300-30gc',
  'Baumer_HXG20',
  'FLIR_BFS-PGE-16S2C',
  'JAI_AM-201GE',
  'Prosilica_GC1280M',
  'Vieworks_VNP604',
];

/** As it comes from the factory. */
function cameraOf(file, seed = 1) {
  const features = new FeatureMap(corpusDescription(file), new MemoryPort(seededWords(seed)));
  return { features, ...withStream(features) };
}

describe("recipes on real cameras' descriptions", () => {
  needs('corpus');

  for (const file of FILES) {
    it(`give the same ${file} back after a factory reset`, async () => {
      const { features, settings } = cameraOf(file);
      const factory = await settings.export();
      for (const key of Object.keys(factory)) {
        try {
          await settings.write({ [key]: await otherValue(features, key.replace(/\[.*/, '')) });
        } catch (error) {
          // Random memory makes for odd limits.
          if (error.name !== 'GigeError') throw error;
        }
      }
      const exported = await settings.export();
      assert.notDeepEqual(exported, factory);
      assert.deepEqual(
        Object.keys(exported).filter((key) => /^Gev|TLParams|UserID/.test(key)),
        [],
      );

      const reset = cameraOf(file).settings;
      await reset.write(parseRecipe(JSON.stringify(exported)));
      assert.deepEqual(await reset.export(), exported);
    });
  }

  it('find the exposure of cameras that call it ExposureTimeAbs', async () => {
    for (const file of ['Prosilica_GC1280M', 'PCO_1600']) {
      const { features, settings } = cameraOf(file);
      assert.deepEqual(await settings.read(['ExposureTime']), {
        ExposureTime: await features.get('ExposureTimeAbs'),
      });
    }
  });
});
