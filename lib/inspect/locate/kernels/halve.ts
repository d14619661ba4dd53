/** 1 3 3 1 across the pixels around each of eight pairs. */
function across(at: usize): v128 {
  const inner = i16x8.extadd_pairwise_i8x16_u(v128.load(at));
  const before = v128.and(v128.load(at - 1), i16x8.splat(255));
  const after = i16x8.shr_u(v128.load(at + 1), 8);
  return i16x8.add(i16x8.mul(inner, i16x8.splat(3)), i16x8.add(before, after));
}

/** The first or last pixel of a halved row, whose outer neighbour is missing. */
function atBorder(above: usize, upper: usize, lower: usize, below: usize, x: i32, outer: i32): u8 {
  let sum = 32;
  for (let tap = -1; tap < 3; tap++) {
    const column = max(0, min(x + tap, outer));
    const down =
      <i32>load<u8>(above + column) +
      <i32>load<u8>(below + column) +
      3 * (<i32>load<u8>(upper + column) + <i32>load<u8>(lower + column));
    sum += tap == 0 || tap == 1 ? 3 * down : down;
  }
  return <u8>(sum >> 6);
}

/** Smooths with a binomial filter and keeps one pixel for each 2 x 2. */
export function halve(to: usize, from: usize, width: i32, height: i32): void {
  const columns = width >> 1;
  for (let y = 0; y < height >> 1; y++, to += columns) {
    const upper = from + 2 * y * width;
    const lower = upper + width;
    const above = y > 0 ? upper - width : upper;
    const below = 2 * y + 2 < height ? lower + width : lower;
    for (let x = 0; x < columns; x += 8) {
      const inner = i16x8.add(across(upper + 2 * x), across(lower + 2 * x));
      const outer = i16x8.add(across(above + 2 * x), across(below + 2 * x));
      const sum = i16x8.add(i16x8.mul(inner, i16x8.splat(3)), outer);
      const mean = i16x8.shr_u(i16x8.add(sum, i16x8.splat(32)), 6);
      v128.store64_lane(to + x, i8x16.narrow_i16x8_u(mean, mean), 0);
    }
    store<u8>(to, atBorder(above, upper, lower, below, 0, width - 1));
    store<u8>(to + columns - 1, atBorder(above, upper, lower, below, 2 * columns - 2, width - 1));
  }
}
