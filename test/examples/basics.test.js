const assert = require('node:assert/strict');
const sharp = require('sharp');
const { example, rigOn, useExamples } = require('../support/examples');
const { watch } = require('../support/view');

describe('the example', () => {
  const run = useExamples();

  it('live-picture serves colour JPEGs, and saves a still', async () => {
    const red = await run(example('live-picture'));
    const viewer = await watch(`${red.url}/camera/stream`);
    await viewer.next();
    const picture = sharp(await viewer.next());
    const { format, width, height, channels } = await picture.metadata();
    assert.deepEqual([format, width, height, channels], ['jpeg', 656, 494, 3]);
    assert.match((await red.request('GET', 'camera')).body, /<img/);
    await red.press('live-button');
    await red.shows('live-saved');
    assert.equal((await sharp(`${red.userDir}/still.png`).metadata()).format, 'png');
  });

  it('two-cameras pairs the frames of one trigger, after a lost frame and a power cut too', async () => {
    const red = await run([...example('two-cameras'), ...rigOn('pair-mono')], { inputs: ['rig'] });
    const pairs = () => red.shown('pair-pairs').map(({ frames }) => frames);
    const [first] = await red.wait(() => pairs()[0]);
    await red.send('rig', { action: 'faults', payload: { loseFrames: 1 } });
    const [colour, mono] = await red.wait(() => pairs().find(([, { skipped }]) => skipped > 0));
    assert.deepEqual([colour.camera.model, mono.camera.model], ['CB-030GE', 'CM-030GE']);
    assert.ok(colour.id - first.id >= pairs().findIndex(([{ id }]) => id === colour.id) + 1, 'a pair is missing');
    assert.equal(new Set(pairs().map(([a, b]) => a.id - b.id)).size, 1, 'no pair is shifted');

    // The colour camera had power all along, so only a reset can set its clock back.
    await red.send('rig', { action: 'power-cycle' });
    const zeroOf = ({ time, ticks }) => time - Number(ticks) / 62_500;
    await red.wait(() => pairs().some(([frame]) => zeroOf(frame) > colour.time));
  });

  // Its scan button broadcasts, and is left to test/nodes/discover.test.js.
  it('find-and-configure reads, writes and exports, and keeps its settings over a power cut', async () => {
    const red = await run(example('find-and-configure'));
    assert.equal((await red.shows('setup-read-result')).DeviceModelName, 'CB-030GE');
    await red.press('setup-write-button');
    assert.equal((await red.shows('setup-write-result')).Width, 320);
    await red.press('setup-cycle-button');
    await red.shows('setup-state', ({ state }) => state === 'offline');
    await red.wait(() => red.shown('setup-state').at(-1).state === 'connected');
    await red.press('setup-export-button');
    assert.equal((await red.shows('setup-export-result')).Height, 240);
  });
});
