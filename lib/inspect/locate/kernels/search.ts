// The exhaustive search. A direction is a pair of 16-bit numbers, x and y, so that one instruction compares four.

function fourAt(at: usize): v128 {
  return i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(at)));
}

/** Sobel's difference between two lines of three pixels, which lie `across` from `at` and run `along`. */
function slope(at: usize, across: i32, along: i32): v128 {
  const first = i32x4.sub(fourAt(at + across - along), fourAt(at - across - along));
  const middle = i32x4.sub(fourAt(at + across), fourAt(at - across));
  const last = i32x4.sub(fourAt(at + across + along), fourAt(at - across + along));
  const sum = i32x4.add(i32x4.add(first, last), i32x4.shl(middle, 1));
  return f32x4.mul(f32x4.convert_i32x4_s(sum), f32x4.splat(0.125));
}

/** Writes the gradient's direction for all pixels but the outermost, in rows of `stride` directions. */
export function directions(
  to: usize,
  stride: i32,
  from: usize,
  width: i32,
  height: i32,
  faint: f32,
  unit: f32,
): void {
  for (let y = 1; y < height - 1; y++) {
    const row = to + 4 * y * stride;
    for (let x = 1; x < width - 1; x += 4) {
      const right = slope(from + y * width + x, 1, width);
      const down = slope(from + y * width + x, width, 1);
      const squares = f32x4.add(f32x4.mul(right, right), f32x4.mul(down, down));
      const scale = f32x4.div(f32x4.splat(unit), f32x4.sqrt(f32x4.add(squares, f32x4.splat(faint * faint))));
      const low = v128.and(i32x4.trunc_sat_f32x4_s(f32x4.mul(right, scale)), i32x4.splat(0xffff));
      const high = i32x4.shl(i32x4.trunc_sat_f32x4_s(f32x4.mul(down, scale)), 16);
      v128.store(row + 4 * x, v128.or(low, high));
    }
    v128.store(row + 4 * (width - 1), i32x4.splat(0));
  }
}

/** Adds the agreement of some edges to the scores of 16 neighbouring places, and returns their maxima. */
function addEdges(scores: usize, field: usize, edge: usize, end: usize): v128 {
  let first = v128.load(scores);
  let second = v128.load(scores, 16);
  let third = v128.load(scores, 32);
  let fourth = v128.load(scores, 48);
  for (; edge < end; edge += 8) {
    const at = field + load<i32>(edge);
    const direction = v128.load32_splat(edge, 4);
    first = i32x4.add(first, i32x4.dot_i16x8_s(v128.load(at), direction));
    second = i32x4.add(second, i32x4.dot_i16x8_s(v128.load(at, 16), direction));
    third = i32x4.add(third, i32x4.dot_i16x8_s(v128.load(at, 32), direction));
    fourth = i32x4.add(fourth, i32x4.dot_i16x8_s(v128.load(at, 48), direction));
  }
  v128.store(scores, first);
  v128.store(scores, second, 16);
  v128.store(scores, third, 32);
  v128.store(scores, fourth, 48);
  return i32x4.max_s(i32x4.max_s(first, second), i32x4.max_s(third, fourth));
}

/** Scores every place. It gives up where the first third of the edges earn less than half their share of `least`. */
export function correlate(
  scores: usize,
  field: usize,
  stride: i32,
  width: i32,
  height: i32,
  edges: usize,
  count: i32,
  least: i32,
): void {
  const third = edges + 8 * (count / 3);
  const promising = i32x4.splat(least / 6);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x += 16) {
      const at = <usize>(4 * (y * stride + x));
      for (let part: usize = 0; part < 64; part += 16) v128.store(scores + at + part, i32x4.splat(0));
      const best = addEdges(scores + at, field + at, edges, third);
      if (v128.any_true(i32x4.gt_s(best, promising)))
        addEdges(scores + at, field + at, third, edges + 8 * count);
    }
  }
}

function isPeak(at: usize, row: i32, least: i32): bool {
  const score = load<i32>(at);
  if (score <= least || score <= load<i32>(at - 4) || score < load<i32>(at + 4)) return false;
  const above = max(max(load<i32>(at - row - 4), load<i32>(at - row)), load<i32>(at - row + 4));
  const below = max(max(load<i32>(at + row - 4), load<i32>(at + row)), load<i32>(at + row + 4));
  return score > above && score >= below;
}

/** The first index from `index` on whose score is a local maximum above `least`, or else `end`. */
export function nextPeak(scores: usize, stride: i32, index: i32, end: i32, least: i32): i32 {
  while (index < end) {
    const at = scores + 4 * index;
    if (!v128.any_true(i32x4.gt_s(v128.load(at), i32x4.splat(least)))) index += 4;
    else if (isPeak(at, 4 * stride, least)) return index;
    else index++;
  }
  return end;
}
