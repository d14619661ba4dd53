// Converts between a rectangle on the sensor and the features OffsetX, OffsetY, Width and Height.
import type { Recipe } from '../../../lib/recipes/keys';
import type { Rectangle, Size } from '../picture/geometry';
import { nearestValid } from './controls';
import { isSettable } from './model';
import type { FeatureModel } from './model';

const AXES = [
  {
    start: 'x',
    extent: 'width',
    offset: 'OffsetX',
    size: 'Width',
    sizeMax: 'WidthMax',
    sensor: 'SensorWidth',
  },
  {
    start: 'y',
    extent: 'height',
    offset: 'OffsetY',
    size: 'Height',
    sizeMax: 'HeightMax',
    sensor: 'SensorHeight',
  },
] as const;
type Axis = (typeof AXES)[number];

/** The names of the camera's features that describe the region of interest and its limits. */
export function roiFeatures(model: FeatureModel): string[] {
  return AXES.flatMap(({ offset, size, sizeMax, sensor }) => [offset, size, sizeMax, sensor]).filter((name) =>
    model.features.has(name),
  );
}

function numberOf(model: FeatureModel, name: string): number | undefined {
  const value = Number(model.detailOf(name)?.value);
  return Number.isFinite(value) ? value : undefined;
}

/** WidthMax allows for binning, which SensorWidth does not. The maximum of Width may shrink with the offset. */
function lengthOf(model: FeatureModel, { offset, size, sizeMax, sensor }: Axis): number {
  const reach = Number(model.detailOf(size)?.max) + (numberOf(model, offset) ?? 0);
  return numberOf(model, sizeMax) || Math.min(numberOf(model, sensor) || Infinity, reach);
}

/** The size of the largest possible region; undefined until its features have been read. */
export function sensorOf(model: FeatureModel): Size | undefined {
  const [width = NaN, height = NaN] = AXES.map((axis) => lengthOf(model, axis));
  return width > 0 && height > 0 ? { width, height } : undefined;
}

/** The region of interest in the recipe, or else the camera's current one. */
export function roiOf(model: FeatureModel): Rectangle {
  const roi = { x: 0, y: 0, width: 0, height: 0 };
  const valueOf = (name: string): number =>
    Number(model.picked.get(model.keyOf(name)) ?? numberOf(model, name)) || 0;
  for (const { start, extent, offset, size } of AXES) {
    roi[start] = valueOf(offset);
    roi[extent] = valueOf(size);
  }
  return roi;
}

/** The settings for the nearest region that the camera supports. Read-only features are left out. */
export function recipeFor(model: FeatureModel, wanted: Rectangle): Recipe {
  const recipe: Recipe = {};
  for (const axis of AXES) {
    const [size = {}, offset = {}] = [model.detailOf(axis.size), model.detailOf(axis.offset)];
    const length = lengthOf(model, axis);
    // The maxima hold for the present region only.
    const extent = isSettable(size)
      ? nearestValid(wanted[axis.extent], { ...size, max: length })
      : Number(size.value);
    if (isSettable(size)) recipe[model.keyOf(axis.size)] = extent;
    if (!isSettable(offset)) continue;
    recipe[model.keyOf(axis.offset)] = nearestValid(wanted[axis.start], { ...offset, max: length - extent });
  }
  return recipe;
}
