'use strict';
const assert = require('node:assert/strict');
const { FrameLabeller } = require('../../dist/lib/profiles/frame-labels');

const region = (width = 656) => ({ width, height: 494, offsetX: 0, offsetY: 0 });
const sequence = (widths, run = 'a') => ({
  run,
  steps: widths.map((width) => ({ ...region(width), exposureUs: 1, gain: 0 })),
});
const stepsOf = (labeller, ids, width) =>
  ids.map((id) => labeller.label({ id: BigInt(id), ...region(width) }).step);

describe('frame labels', () => {
  const four = [656, 656, 656, 656];
  let labeller;
  beforeEach(() => {
    labeller = new FrameLabeller();
    labeller.use(sequence(four));
  });

  it('counts lost frames, the first included', () => {
    assert.deepEqual(stepsOf(labeller, [2, 3, 5, 12]), [2, 3, 1, 4]);
  });

  it('follows ids that start anywhere and wrap past zero', () => {
    assert.deepEqual(stepsOf(labeller, [65_533, 65_534, 65_535, 1, 3]), [1, 2, 3, 4, 2]);
  });

  it('starts again with a new run, and only then', () => {
    stepsOf(labeller, [1, 2]);
    labeller.use(sequence(four));
    assert.deepEqual(stepsOf(labeller, [3]), [3]);
    labeller.use(sequence(four, 'b'));
    assert.deepEqual(stepsOf(labeller, [4, 5]), [1, 2]);
    labeller.use(sequence(four, 'c'));
    assert.deepEqual(stepsOf(labeller, [1]), [1]);
  });

  it('counts a lost first frame after a short stream, once ids were seen to begin afresh', () => {
    const region = { width: 8, height: 2, offsetX: 0, offsetY: 0 };
    const labeller = new FrameLabeller();
    const first = (run, id, midStream) => {
      labeller.use({ run, midStream, steps: Array(4).fill({ ...region, exposureUs: 100, gain: 0 }) });
      return labeller.label({ ...region, id }).step;
    };
    assert.deepEqual([first('a', 1n), first('b', 1n), first('c', 2n), first('d', 3n, true)], [1, 1, 2, 1]);
  });

  it("believes the frame's region over the count", () => {
    labeller.use(sequence([656, 656, 320], 'b'));
    assert.deepEqual([...stepsOf(labeller, [1], 320), ...stepsOf(labeller, [2, 3])], [3, 1, 2]);
  });

  it('adds nothing outside a sequence', () => {
    labeller.use(undefined);
    assert.deepEqual(labeller.label({ id: 1n, ...region() }), {});
  });
});
