// Each missing colour is the mean of its two or four nearest sites.
import { add4, first, mean, sampleBytes, scaleDown, second } from './lanes';
import { Ring } from './rows';
import { put } from './sink';

export const BILINEAR_REACH = 1;

/** `start` is the column of the first own site, 0 or -1, and `end` the length of the row from there, in bytes. */
export function bilinearRow<L, Kind>(mosaic: Ring, y: i32, start: i32, end: usize): void {
  // From the pixel on the left, since the offset of a load cannot be negative.
  const shift = <usize>(start - 1) * sampleBytes<L>();
  const above = mosaic.row(y - 1) + shift;
  const here = mosaic.row(y) + shift;
  const below = mosaic.row(y + 1) + shift;
  let x: usize = 0;
  do {
    const upLeft = v128.load(above + x);
    const downLeft = v128.load(below + x);
    const upRight = first<L>(v128.load(above + x, sizeof<L>()));
    const downRight = first<L>(v128.load(below + x, sizeof<L>()));
    const left = v128.load(here + x);
    const right = v128.load(here + x, sizeof<L>());
    const ownSite = second<L>(left);
    const greenSite = first<L>(right);
    const cross = add4<L>(second<L>(upLeft), second<L>(downLeft), first<L>(left), greenSite);
    const corners = add4<L>(first<L>(upLeft), first<L>(downLeft), upRight, downRight);
    put<L, Kind>(
      x,
      ownSite,
      scaleDown<L>(cross, 2),
      scaleDown<L>(corners, 2),
      mean(ownSite, second<L>(right)),
      greenSite,
      mean(upRight, downRight),
    );
    x += 16;
  } while (x < end);
}
