// Malvar, He and Cutler, "High-quality linear interpolation for demosaicing of Bayer-patterned color images" (2004):
// bilinear, corrected by the Laplacian of the colour that the site does have.
import { clip, fill, first, pair, Planes, scaleDown, second } from './pairs';
import { Ring } from './rows';

export const MALVAR_REACH = 2;

function add<Lane>(a: v128, b: v128): v128 {
  return v128.add<Lane>(a, b);
}

function sub<Lane>(a: v128, b: v128): v128 {
  return v128.sub<Lane>(a, b);
}

function twice<Lane>(a: v128): v128 {
  return v128.add<Lane>(a, a);
}

/** `start` is the column of the first own site: 0 or -1. */
export function malvarRow<T, Lane>(
  mosaic: Ring,
  y: i32,
  start: i32,
  columns: i32,
  planes: Planes,
  depth: i32,
): void {
  const size = sizeof<T>();
  const shift = <usize>start * size;
  const top = mosaic.row(y - 2) + shift;
  const above = mosaic.row(y - 1) + shift - size;
  const here = mosaic.row(y) + shift - 2 * size;
  const below = mosaic.row(y + 1) + shift - size;
  const bottom = mosaic.row(y + 2) + shift;
  const own = planes.own + shift;
  const green = planes.green + shift;
  const other = planes.other + shift;
  const most = fill<Lane>((1 << depth) - 1);
  const end = <usize>(columns - start) * size;
  let x: usize = 0;
  do {
    // Sums of the pixels above and below: at distance 1 for columns -1 to 2, and at distance 2 for columns 0 and 1.
    const upLeft = v128.load(above + x);
    const downLeft = v128.load(below + x);
    const upRight = v128.load(above + x, 2 * sizeof<T>());
    const downRight = v128.load(below + x, 2 * sizeof<T>());
    const nearLeft = add<Lane>(first<T, Lane>(upLeft), first<T, Lane>(downLeft));
    const near0 = add<Lane>(second<T>(upLeft), second<T>(downLeft));
    const near1 = add<Lane>(first<T, Lane>(upRight), first<T, Lane>(downRight));
    const near2 = add<Lane>(second<T>(upRight), second<T>(downRight));
    const highest = v128.load(top + x);
    const lowest = v128.load(bottom + x);
    const far0 = add<Lane>(first<T, Lane>(highest), first<T, Lane>(lowest));
    const far1 = add<Lane>(second<T>(highest), second<T>(lowest));

    const before = v128.load(here + x);
    const middle = v128.load(here + x, 2 * sizeof<T>());
    const after = v128.load(here + x, 4 * sizeof<T>());
    const ownSite = first<T, Lane>(middle);
    const greenSite = second<T>(middle);

    const around = add<Lane>(far0, add<Lane>(first<T, Lane>(before), first<T, Lane>(after)));
    const laplacian = sub<Lane>(v128.shl<Lane>(ownSite, 2), around);
    const cross = add<Lane>(near0, add<Lane>(second<T>(before), greenSite));
    const greenAtOwn = add<Lane>(twice<Lane>(cross), laplacian);
    const corners = v128.shl<Lane>(add<Lane>(nearLeft, near1), 2);
    const otherAtOwn = add<Lane>(corners, add<Lane>(twice<Lane>(laplacian), laplacian));
    v128.store(green + x, pair<Lane>(clip<Lane>(scaleDown<Lane>(greenAtOwn, 3), most), greenSite));

    const sideways = add<Lane>(second<T>(before), second<T>(after));
    const fivefold = add<Lane>(v128.shl<Lane>(greenSite, 2), greenSite);
    const shared = twice<Lane>(sub<Lane>(fivefold, add<Lane>(near0, near2)));
    const ownAtGreen = add<Lane>(
      add<Lane>(shared, v128.shl<Lane>(add<Lane>(ownSite, first<T, Lane>(after)), 3)),
      sub<Lane>(far1, twice<Lane>(sideways)),
    );
    const otherAtGreen = add<Lane>(
      add<Lane>(shared, v128.shl<Lane>(near1, 3)),
      sub<Lane>(sideways, twice<Lane>(far1)),
    );
    v128.store(own + x, pair<Lane>(ownSite, clip<Lane>(scaleDown<Lane>(ownAtGreen, 4), most)));
    v128.store(
      other + x,
      pair<Lane>(
        clip<Lane>(scaleDown<Lane>(otherAtOwn, 4), most),
        clip<Lane>(scaleDown<Lane>(otherAtGreen, 4), most),
      ),
    );
    x += 16;
  } while (x < end);
}
