// Malvar, He and Cutler, "High-quality linear interpolation for demosaicing of Bayer-patterned color images" (2004):
// bilinear, corrected by the Laplacian of the colour that the site does have.
import { add, clip, first, sampleBytes, scaleDown, second, sub, twice } from './lanes';
import { Ring } from './rows';
import { put } from './sink';

/** How far this method reads around a pixel. */
export const MALVAR_REACH = 2;

/** `most` is the brightest sample. The other parameters are as for bilinearRow. */
export function malvarRow<L, Kind>(mosaic: Ring, y: i32, start: i32, end: usize, most: v128): void {
  const size = sampleBytes<L>();
  const shift = <usize>start * size;
  const top = mosaic.row(y - 2) + shift;
  const above = mosaic.row(y - 1) + shift - size;
  const here = mosaic.row(y) + shift - 2 * size;
  const below = mosaic.row(y + 1) + shift - size;
  const bottom = mosaic.row(y + 2) + shift;
  let x: usize = 0;
  do {
    // Sums of the pixels above and below: at distance 1 for columns -1 to 2, and at distance 2 for columns 0 and 1.
    const upLeft = v128.load(above + x);
    const downLeft = v128.load(below + x);
    const upRight = v128.load(above + x, sizeof<L>());
    const downRight = v128.load(below + x, sizeof<L>());
    const nearLeft = add<L>(first<L>(upLeft), first<L>(downLeft));
    const near0 = add<L>(second<L>(upLeft), second<L>(downLeft));
    const near1 = add<L>(first<L>(upRight), first<L>(downRight));
    const near2 = add<L>(second<L>(upRight), second<L>(downRight));
    const highest = v128.load(top + x);
    const lowest = v128.load(bottom + x);
    const far0 = add<L>(first<L>(highest), first<L>(lowest));
    const far1 = add<L>(second<L>(highest), second<L>(lowest));

    const before = v128.load(here + x);
    const middle = v128.load(here + x, sizeof<L>());
    const after = v128.load(here + x, 2 * sizeof<L>());
    const ownSite = first<L>(middle);
    const greenSite = second<L>(middle);

    const around = add<L>(far0, add<L>(first<L>(before), first<L>(after)));
    const laplacian = sub<L>(v128.shl<L>(ownSite, 2), around);
    const cross = add<L>(near0, add<L>(second<L>(before), greenSite));
    const greenAtOwn = add<L>(twice<L>(cross), laplacian);
    const corners = v128.shl<L>(add<L>(nearLeft, near1), 2);
    const otherAtOwn = add<L>(corners, add<L>(twice<L>(laplacian), laplacian));

    const sideways = add<L>(second<L>(before), second<L>(after));
    const fivefold = add<L>(v128.shl<L>(greenSite, 2), greenSite);
    const shared = twice<L>(sub<L>(fivefold, add<L>(near0, near2)));
    const ownAtGreen = add<L>(
      add<L>(shared, v128.shl<L>(add<L>(ownSite, first<L>(after)), 3)),
      sub<L>(far1, twice<L>(sideways)),
    );
    const otherAtGreen = add<L>(add<L>(shared, v128.shl<L>(near1, 3)), sub<L>(sideways, twice<L>(far1)));
    put<L, Kind>(
      x,
      ownSite,
      clip<L>(scaleDown<L>(greenAtOwn, 3), most),
      clip<L>(scaleDown<L>(otherAtOwn, 4), most),
      clip<L>(scaleDown<L>(ownAtGreen, 4), most),
      greenSite,
      clip<L>(scaleDown<L>(otherAtGreen, 4), most),
    );
    x += 16;
  } while (x < end);
}
