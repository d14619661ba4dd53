const assert = require('node:assert/strict');
const { offerPicture } = require('../../dist/nodes/admin');
const { advanceStrip, closeStrip, frameInStrip, STRIP_LIMITS } = require('../../dist/nodes/admin/strips');

describe('a strip of recent frames', () => {
  const offer = (node, id, bytes = 1) => offerPicture(node, { id, pixels: { byteLength: bytes } });
  const idsIn = (strip, node) =>
    advanceStrip(strip, node).map((sequence) => frameInStrip(strip, sequence).id);
  afterEach(() => closeStrip('a'));

  it('begins with the newest frame, gets those between two requests, and forgets all when it is closed', () => {
    const node = {};
    for (const id of [1, 2]) offer(node, id);
    assert.deepEqual(idsIn('a', node), [2]);
    for (const id of [3, 4]) offer(node, id);
    assert.deepEqual(idsIn('a', node), [2, 3, 4]);
    closeStrip('a');
    for (const id of [5, 6]) offer(node, id);
    assert.deepEqual(idsIn('a', node), [6]);
  });

  it('keeps a frozen frame however many follow', () => {
    const node = {};
    offer(node, 'frozen');
    const [sequence] = advanceStrip('a', node);
    for (let id = 0; id < 1000; id++) offer(node, id, STRIP_LIMITS.bytes);
    assert.equal(frameInStrip('a', sequence).id, 'frozen');
  });

  it('is bounded in frames and in bytes, but keeps one frame of any size', () => {
    const node = {};
    const lengthAfter = (bytes) => {
      for (let id = 0; id < 40; id++) {
        offer(node, id, bytes);
        advanceStrip('a', node);
      }
      assert.equal(idsIn('a', node).at(-1), 39);
      return idsIn('a', node).length;
    };
    assert.deepEqual([1, STRIP_LIMITS.bytes / 3, STRIP_LIMITS.bytes * 3].map(lengthAfter), [
      STRIP_LIMITS.frames,
      3,
      1,
    ]);
  });

  it('makes room for a newer strip when there are too many', () => {
    const node = {};
    offer(node, 1);
    const [sequence] = advanceStrip('a', node);
    const others = Array.from({ length: STRIP_LIMITS.strips }, (_, index) => `other${index}`);
    for (const id of others) advanceStrip(id, node);
    assert.equal(frameInStrip('a', sequence), undefined);
    assert.equal(frameInStrip('other0', sequence).id, 1);
    others.forEach(closeStrip);
  });
});
