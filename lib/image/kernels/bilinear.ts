// Each missing colour is the mean of its two or four nearest sites.
import { first, pair, Planes, scaleDown, second } from './pairs';
import { Ring } from './rows';

export const BILINEAR_REACH = 1;

/** `start` is the column of the first own site: 0 or -1. */
export function bilinearRow<T, Lane>(mosaic: Ring, y: i32, start: i32, columns: i32, planes: Planes): void {
  const size = sizeof<T>();
  const shift = <usize>start * size;
  // From the pixel on the left, since the offset of a load cannot be negative.
  const above = mosaic.row(y - 1) + shift - size;
  const here = mosaic.row(y) + shift - size;
  const below = mosaic.row(y + 1) + shift - size;
  const own = planes.own + shift;
  const green = planes.green + shift;
  const other = planes.other + shift;
  const end = <usize>(columns - start) * size;
  let x: usize = 0;
  do {
    const upLeft = v128.load(above + x);
    const downLeft = v128.load(below + x);
    const upRight = first<T, Lane>(v128.load(above + x, 2 * sizeof<T>()));
    const downRight = first<T, Lane>(v128.load(below + x, 2 * sizeof<T>()));
    const left = v128.load(here + x);
    const right = v128.load(here + x, 2 * sizeof<T>());
    const centre = second<T>(left);
    const nextGreen = first<T, Lane>(right);

    const cross = v128.add<Lane>(
      v128.add<Lane>(second<T>(upLeft), second<T>(downLeft)),
      v128.add<Lane>(first<T, Lane>(left), nextGreen),
    );
    const corners = v128.add<Lane>(
      v128.add<Lane>(first<T, Lane>(upLeft), first<T, Lane>(downLeft)),
      v128.add<Lane>(upRight, downRight),
    );
    v128.store(own + x, pair<Lane>(centre, v128.avgr<T>(centre, second<T>(right))));
    v128.store(green + x, pair<Lane>(scaleDown<Lane>(cross, 2), nextGreen));
    v128.store(other + x, pair<Lane>(scaleDown<Lane>(corners, 2), v128.avgr<T>(upRight, downRight)));
    x += 16;
  } while (x < end);
}
