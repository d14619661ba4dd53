const assert = require('node:assert/strict');
const fc = require('fast-check');
const { Exposures } = require('../../../dist/lib/camera/frames/exposures');

const [EXPOSURE_MS, TRANSFER_MS] = [2, 10];
const ticksAt = (ms) => BigInt(1000 * ms);

const CAMERAS = fc.record({
  isEndEvent: fc.boolean(),
  stampMs: fc.constantFrom(0, EXPOSURE_MS, EXPOSURE_MS + 3),
  hasClock: fc.boolean(),
  eventIds: fc.constantFrom('right', 'none', 'behind'),
  firstId: fc.constantFrom(1, 65_530),
  longestFrameMs: fc.constantFrom(undefined, 13, 270),
});
const SHOTS = fc.array(
  fc.record({
    gapMs: fc.constantFrom(12, 40, 300, 3000),
    event: fc.constantFrom('early', 'early', 'early', 'late', 'twice', 'lost'),
    frame: fc.constantFrom('whole', 'whole', 'whole', 'broken', 'lost'),
  }),
  { maxLength: 30, size: 'max' },
);

/** Plays what a host gets of `shots`, and returns the exposures in the order of their first report. */
function play({ isEndEvent, stampMs, hasClock, eventIds, firstId, longestFrameMs, hasConstantIds }, shots) {
  const reported = new Set();
  const exposures = new Exposures((exposure) => reported.add(exposure));
  exposures.timing = {
    ticksPerSecond: hasClock ? 1e6 : 0,
    exposureMs: EXPOSURE_MS,
    isEndEvent,
    longestFrameMs,
  };
  const arrivals = [];
  let [start, lastEventAt, lost] = [1000, 0, 0];
  for (const [index, { gapMs, event, frame }] of shots.entries()) {
    start += gapMs;
    const id = hasConstantIds ? 1 : ((firstId - 1 + index) % 65_535) + 1;
    const eventMs = start + (isEndEvent ? EXPOSURE_MS : 0);
    const eventId = { right: id, none: 0, behind: id - 1 }[eventIds];
    if (event !== 'lost') {
      // A camera sends one event at a time, so a late one holds back those behind it.
      const at = (lastEventAt = Math.max(lastEventAt, eventMs + (event === 'late' ? 300 : 0)));
      const send = () => exposures.addEvent(at, eventId, ticksAt(eventMs));
      arrivals.push([at, send], ...(event === 'twice' ? [[at, send]] : []));
    }
    if (frame === 'lost') {
      if (!hasConstantIds) lost++;
      continue;
    }
    const [times, gap] = [{ ticks: ticksAt(start + stampMs), arrival: start + TRANSFER_MS }, lost];
    lost = 0;
    arrivals.push([
      times.arrival,
      () => {
        if (frame === 'broken') return exposures.addLoss(times.arrival, gap + 1, 'broken', times);
        if (gap > 0) exposures.addLoss(times.arrival, gap, 'gap');
        exposures.addFrame(times, { id, ticks: String(times.ticks), time: index });
      },
    ]);
  }
  for (const [, happen] of arrivals.sort(([a], [b]) => a - b)) happen();
  return [...reported];
}

const outcomesOf = (exposures) => exposures.map(({ frame }) => frame?.time ?? 'no frame');
const expected = (shots) => shots.map(({ frame }, index) => (frame === 'whole' ? index : 'no frame'));
const shot = (frame, event = 'early', gapMs = 300) => ({ frame, event, gapMs });
const CAMERA = { stampMs: EXPOSURE_MS, hasClock: true, eventIds: 'right', firstId: 1, longestFrameMs: 13 };

describe('exposures', () => {
  it('are each reported once, in order and with their own frame, whatever happens to events and frames', () => {
    const check = (camera, some) => {
      // Only a later frame tells of a frame that was lost with its event.
      const shots = [...some, shot('whole')];
      assert.deepEqual(outcomesOf(play(camera, shots)), expected(shots));
    };
    fc.assert(fc.property(CAMERAS, SHOTS, check), { seed: 1, numRuns: 2000 });
  });

  it('include a lost frame that no other follows, also after an event was lost', () => {
    for (const camera of [CAMERA, { ...CAMERA, eventIds: 'none' }, { ...CAMERA, hasClock: false }]) {
      const shots = [shot('whole'), shot('whole', 'lost'), shot('whole'), shot('lost')];
      assert.deepEqual(outcomesOf(play(camera, shots)), expected(shots));
    }
  });

  it('give no frame to the event of another, where a loss leaves no gap in the ids', () => {
    const check = (camera, some) => {
      // A frame that leaves no trace is known by its event alone, which must then come in its turn.
      const known = some.map(({ frame, event, gapMs }) =>
        frame === 'lost' ? shot(frame, 'early', 400) : shot(frame, event, Math.max(40, gapMs)),
      );
      const shots = [shot('whole'), ...known, shot('whole')];
      const unsure = { ...CAMERA, ...camera, hasClock: true, stampMs: EXPOSURE_MS, hasConstantIds: true };
      assert.deepEqual(outcomesOf(play(unsure, shots)), expected(shots));
    };
    fc.assert(fc.property(CAMERAS, SHOTS, check), { seed: 1, numRuns: 500 });
  });
});
