const assert = require('node:assert/strict');
const sharp = require('sharp');
const { example, useExamples } = require('../support/examples');

describe('the example', () => {
  const run = useExamples();

  it('live-picture serves colour JPEGs', async () => {
    const red = await run(example('live-picture'));
    await red.wait(() => red.shown('live-frame').length >= 3);
    const response = await fetch(`${red.url}/camera/picture.jpg`, { headers: { Connection: 'close' } });
    const picture = sharp(Buffer.from(await response.arrayBuffer()));
    const { format, width, height, channels } = await picture.metadata();
    assert.deepEqual([format, width, height, channels], ['jpeg', 656, 494, 3]);
    assert.match((await red.request('GET', 'camera')).body, /<img/);
  });

  it('two-cameras pairs a colour and a mono frame on one time base', async () => {
    const red = await run(example('two-cameras'));
    await red.wait(() => red.shown('pair-pairs').length >= 2);
    for (const { frames } of red.shown('pair-pairs')) {
      assert.deepEqual(frames.map(({ camera }) => camera.model).sort(), ['CB-030GE', 'CM-030GE']);
    }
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
