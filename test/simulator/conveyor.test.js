const assert = require('node:assert/strict');
const { Conveyor } = require('../../dist/lib/simulator/scene/conveyor');

describe("the simulator's conveyor", () => {
  it('coasts until the part that has broken the barrier is in the gate, and otherwise stops at once', () => {
    /** It starts at 400, and part 1 breaks the barrier at 600. */
    const restsAt = (coast, ...stopsAtMs) => {
      const timeline = { now: 0 };
      const conveyor = new Conveyor(timeline, { coast });
      for (const ms of stopsAtMs) {
        timeline.now = ms * 1e6;
        conveyor.change({ running: false });
      }
      return Math.round(conveyor.travel(1e12));
    };
    assert.deepEqual([restsAt(false, 300), restsAt(true, 100)], [640, 480]);
    assert.deepEqual(
      [restsAt(true, 300), restsAt(true, 900), restsAt(true, 300, 600, 5000)],
      [1200, 1200, 1200],
    );
  });
});
