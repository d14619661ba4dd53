'use strict';
// The settings of the manual's section 8, from a recipe to the frames that they give.
const assert = require('node:assert/strict');
const { describeEachJai, useRig } = require('../../support/signals');

const TICKS_PER_SECOND = 62_500_000;
const USUAL = {
  PartialScan: 'FullFrame',
  OBTransferMode: 'Off',
  Width: 656,
  Height: 494,
  TestImageSelector: 'Off',
  GainRaw: 0,
  BlackLevelRaw: 32,
};

/** The mean of a patch of the simulator's colour card: 0 is black and 2 is white. */
function patch({ pixels }, index) {
  let sum = 0;
  for (let n = 0; n < 100; n++) sum += pixels[(466 + Math.floor(n / 10)) * 656 + 32 + 28 * index + (n % 10)];
  return sum / 100;
}

/** Frames that were exposed after `recipe` was written. */
async function framesWith(rig, recipe, count = 1) {
  await rig.camera.write(recipe);
  return (await rig.camera.snap({ count })).map(({ info, pixels }) => ({ ...info, pixels }));
}

async function scanWith(rig, recipe) {
  const [first, second] = await framesWith(rig, recipe, 2);
  const rate =
    ((second.id - first.id) * TICKS_PER_SECOND) / Number(BigInt(second.ticks) - BigInt(first.ticks));
  return [first.height, Math.floor(rate)];
}

describeEachJai(
  'settings of a CM-030GE',
  (rig, generation) => {
    const own = (name) => (generation === 'newer' ? `JAI${name}` : name);
    const usual = { ...USUAL, BinningVertical: 1, [own('AcquisitionFrameRate')]: 'fpsNormal' };
    afterEach(() => rig.camera.write(usual));

    it('has a preset, a programmable and an absolute shutter', async () => {
      const exposure = async (recipe) =>
        (await rig.recordOf((await framesWith(rig, recipe))[0])).exposureNs / 21_600;
      assert.equal(await exposure({ [own('PresetShutter')]: 'Shutter_1000' }), 46);
      assert.equal(await exposure({ [own('ExposureTimeRaw')]: 200 }), 200);
      assert.equal(await exposure({ ExposureTime: '3ms' }), 138);
    });

    it('has gain and black level', async () => {
      const [plain] = await framesWith(rig, { ExposureTime: 500 });
      const [gained] = await framesWith(rig, { GainRaw: 168 });
      const [lifted] = await framesWith(rig, { GainRaw: 0, BlackLevelRaw: 72 });
      const contrast = (frame) => patch(frame, 2) - patch(frame, 0);
      assert.equal((contrast(gained) / contrast(plain)).toFixed(1), '2.0');
      assert.equal(Math.round(patch(lifted, 0) - patch(plain, 0)), 10);
    });

    it('runs faster with partial scans and binning, and slower with the divider', async () => {
      const scans = [];
      for (const PartialScan of ['Partial_2_3', 'Partial_1_2', 'Partial_1_4', 'Partial_1_8'])
        scans.push(await scanWith(rig, { PartialScan }));
      assert.deepEqual(scans, [
        [326, 128],
        [246, 159],
        [122, 255],
        [62, 361],
      ]);
      const [height, rate] = await scanWith(rig, {
        PartialScan: 'FullFrame',
        BinningVertical: 2,
        Height: 247,
      });
      assert.ok(height === 247 && rate > 90);
      assert.deepEqual(await scanWith(rig, { ...usual, [own('AcquisitionFrameRate')]: 'fps1_4' }), [494, 22]);
    });

    it('has test images and optical black', async () => {
      const [across] = await framesWith(rig, { TestImageSelector: 'HorizontalRampScale' });
      assert.ok(
        across.pixels[100] > across.pixels[10] && across.pixels[100] === across.pixels[100 + 300 * 656],
      );
      const [down] = await framesWith(rig, { TestImageSelector: 'VerticalRampScale' });
      assert.ok(
        down.pixels[100 * 656] > down.pixels[10 * 656] &&
          down.pixels[100 * 656] === down.pixels[100 * 656 + 300],
      );
      const [covered] = await framesWith(rig, {
        TestImageSelector: 'Off',
        OBTransferMode: 'On',
        Width: 672,
        Height: 500,
      });
      assert.equal(covered.pixels.length, 672 * 500);
    });
  },
  { model: 'CM-030GE' },
);

describe('settings of a CB-030GE', () => {
  const rig = useRig({});

  it('has no binning', () => assert.rejects(rig.camera.write({ BinningVertical: 2 }), /BinningVertical/));

  it('takes packets of up to 4040 bytes', async () => {
    await rig.camera.configureTrigger({ source: 'software' });
    for (const size of [1440, 4040]) {
      await framesWith(rig, { GevSCPSPacketSize: size });
      await rig.idle();
      assert.equal(
        await rig.count('packets', () => rig.camera.snap()),
        Math.ceil((656 * 494) / (size - 36)) + 2,
      );
    }
    await assert.rejects(rig.camera.write({ GevSCPSPacketSize: 4044 }), { code: 'GIGE_OUT_OF_RANGE' });
  });
});
