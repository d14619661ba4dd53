import type { Rectangle } from '../../image/picture';
import { inverseOf, place } from '../geometry';
import type { Placement } from '../geometry';
import { boundsOf } from '../measuring/mask';
import type { HeatMap } from '../measuring/measurer';
import type { Canvas } from './canvas';
import { COOL_SHARE, tintOf } from './tint';

/** Interpolates the map at a position that runs from 0 to 1 across and down. */
function heatAt({ values, width, height }: HeatMap, across: number, down: number): number {
  const x = Math.min(Math.max(across * width - 0.5, 0), width - 1);
  const y = Math.min(Math.max(down * height - 0.5, 0), height - 1);
  const inRow = (row: number): number => {
    const left = values[row * width + Math.floor(x)]!;
    return left + (values[row * width + Math.ceil(x)]! - left) * (x % 1);
  };
  const above = inRow(Math.floor(y));
  return above + (inRow(Math.ceil(y)) - above) * (y % 1);
}

/** Tints a region where its heat map comes near `limit`, from yellow to red. */
export function drawHeat(
  canvas: Canvas,
  map: HeatMap,
  limit: number,
  area: Rectangle,
  placement: Placement,
): void {
  if (!map.values.some((value) => value > COOL_SHARE * limit)) return;
  const [bounds, toReference] = [boundsOf(area, placement), inverseOf(placement)];
  const right = Math.min(bounds.x + bounds.width, canvas.picture.width);
  const bottom = Math.min(bounds.y + bounds.height, canvas.picture.height);
  for (let y = Math.max(bounds.y, 0); y < bottom; y++) {
    for (let x = Math.max(bounds.x, 0); x < right; x++) {
      const point = place({ x, y }, toReference);
      const across = (point.x - area.x + 0.5) / area.width;
      const down = (point.y - area.y + 0.5) / area.height;
      if (across < 0 || across > 1 || down < 0 || down > 1) continue;
      const { colour, opacity } = tintOf(heatAt(map, across, down) / limit);
      if (opacity > 0) canvas.blend(x, y, colour, opacity);
    }
  }
}
