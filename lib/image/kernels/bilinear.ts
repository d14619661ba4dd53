// Each missing colour is the mean of its two or four nearest sites.
// The work is so little that overhead counts. The loop takes two vectors a turn, and avoids constants, which
// Node.js 24 builds anew wherever they are used.
import { add4, fill, mean, sampleBytes, scaleDown, second } from './lanes';
import { Ring } from './rows';
import { put } from './sink';

/** How far this method reads around a pixel. */
export const BILINEAR_REACH = 1;

/** A quarter of `sum`, a half rounded up. */
function quarter<L>(sum: v128): v128 {
  return sizeof<L>() == 2 ? mean(i16x8.shr_u(sum, 1), fill<L>(0)) : scaleDown<L>(sum, 2);
}

/** One vector of pairs, `x` bytes into the rows. `most` has all bits of a sample set, so it masks the first of a pair. */
function putPairs<L, Kind>(above: usize, here: usize, below: usize, x: usize, most: v128): void {
  const upLeft = v128.load(above);
  const downLeft = v128.load(below);
  const upRight = v128.and(v128.load(above, sizeof<L>()), most);
  const downRight = v128.and(v128.load(below, sizeof<L>()), most);
  const left = v128.load(here);
  const right = v128.load(here, sizeof<L>());
  const ownSite = second<L>(left);
  const greenSite = v128.and(right, most);
  const cross = add4<L>(second<L>(upLeft), second<L>(downLeft), v128.and(left, most), greenSite);
  const corners = add4<L>(v128.and(upLeft, most), v128.and(downLeft, most), upRight, downRight);
  put<L, Kind>(
    x,
    ownSite,
    quarter<L>(cross),
    quarter<L>(corners),
    mean(ownSite, second<L>(right)),
    greenSite,
    mean(upRight, downRight),
  );
}

/** `start` is the column of the first own site, 0 or -1, and `end` the length of the row from there, in bytes. */
export function bilinearRow<L, Kind>(mosaic: Ring, y: i32, start: i32, end: usize, most: v128): void {
  // From the pixel on the left, since the offset of a load cannot be negative.
  const shift = <usize>(start - 1) * sampleBytes<L>();
  const above = mosaic.row(y - 1) + shift;
  const here = mosaic.row(y) + shift;
  const below = mosaic.row(y + 1) + shift;
  let x: usize = 0;
  do {
    putPairs<L, Kind>(above + x, here + x, below + x, x, most);
    x += 16;
    putPairs<L, Kind>(above + x, here + x, below + x, x, most);
    x += 16;
  } while (x < end);
}
