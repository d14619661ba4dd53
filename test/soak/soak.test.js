const assert = require('node:assert/strict');
const { needs } = require('../support/needs');
const { Ledger } = require('./ledger');
const { assertHandlesFlat, soak } = require('./soak');

describe('a short soak', () => {
  needs('linux');

  it('gets each frame exact or counted through every kind of mishap', async () => {
    const result = await soak({ longestMs: 800, calmMs: 100 });
    assertHandlesFlat(result);
    // Too short to judge memory, which is still warming up.
    assert.deepEqual(Object.keys(result.heaps).sort(), ['control', 'flow', 'image', 'stream']);
    assert.ok(result.frames.skipped >= 6 && result.statistics.reconnects >= 1);
  });
});

describe("the soak's ledger", () => {
  const frame = (id, changes) => ({ id, ticks: String(id), crc: id, skipped: 0, deploy: 1, ...changes });

  it('finds a wrong byte, an uncounted gap, a double, and statistics that do not add up', () => {
    for (const [wrong, message] of [
      [(ledger) => ledger.delivered(frame(2, { crc: 0 })), /wrong bytes/],
      [(ledger) => ledger.delivered(frame(3)), /neither delivered nor counted/],
      [(ledger) => ledger.delivered(frame(1)), /came twice/],
      [(ledger) => ledger.close({ frames: 1, lost: { network: 1, socketBuffer: 0, slowFlow: 0 } }), /add up/],
    ]) {
      const ledger = new Ledger();
      for (const id of [1, 2, 3]) ledger.made(frame(id));
      ledger.delivered(frame(1));
      assert.throws(() => wrong(ledger), { message });
    }
  });
});
