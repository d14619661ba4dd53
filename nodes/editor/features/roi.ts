// The region of interest: between a rectangle on the sensor and the camera's four features.
import type { Recipe } from '../../../lib/recipes/keys';
import type { Rectangle, Size } from '../picture/geometry';
import { snap } from './controls';
import { isSettable } from './model';
import type { FeatureModel } from './model';

const AXES = [
  { start: 'x', extent: 'width', offset: 'OffsetX', size: 'Width', most: 'WidthMax', sensor: 'SensorWidth' },
  {
    start: 'y',
    extent: 'height',
    offset: 'OffsetY',
    size: 'Height',
    most: 'HeightMax',
    sensor: 'SensorHeight',
  },
] as const;
type Axis = (typeof AXES)[number];

export function roiFeatures(model: FeatureModel): string[] {
  return AXES.flatMap(({ offset, size, most, sensor }) => [offset, size, most, sensor]).filter((name) =>
    model.features.has(name),
  );
}

function numberOf(model: FeatureModel, name: string): number | undefined {
  const value = Number(model.detailOf(name)?.value);
  return Number.isFinite(value) ? value : undefined;
}

/** WidthMax allows for binning, which SensorWidth does not. The maximum of Width may shrink with the offset. */
function lengthOf(model: FeatureModel, { offset, size, most, sensor }: Axis): number {
  const reach = Number(model.detailOf(size)?.max) + (numberOf(model, offset) ?? 0);
  return numberOf(model, most) || Math.min(numberOf(model, sensor) || Infinity, reach);
}

export function sensorOf(model: FeatureModel): Size | undefined {
  const [width = NaN, height = NaN] = AXES.map((axis) => lengthOf(model, axis));
  return width > 0 && height > 0 ? { width, height } : undefined;
}

/** As the recipe has it, or else the camera. */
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

/** The nearest region that the camera can do. What it cannot set is left out. */
export function recipeFor(model: FeatureModel, wanted: Rectangle): Recipe {
  const recipe: Recipe = {};
  for (const axis of AXES) {
    const [size = {}, offset = {}] = [model.detailOf(axis.size), model.detailOf(axis.offset)];
    const length = lengthOf(model, axis);
    // The maxima hold for the present region only.
    const extent = isSettable(size)
      ? snap(wanted[axis.extent], { ...size, max: length })
      : Number(size.value);
    if (isSettable(size)) recipe[model.keyOf(axis.size)] = extent;
    if (!isSettable(offset)) continue;
    recipe[model.keyOf(axis.offset)] = snap(wanted[axis.start], { ...offset, max: length - extent });
  }
  return recipe;
}
