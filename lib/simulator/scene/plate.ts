// The simulated part: a blue plate with a brass bore, four holes, perhaps a label, and perhaps a defect.
import { hash } from '../random';
import { BELT } from './conveyor-settings';
import type { Part, PartFault } from './conveyor-settings';
import type { Label } from './label';
import { blend, clamp, length } from './paint';
import type { Colour } from './paint';

/** Each kind of defect is painted in this many ways. */
export const VARIANTS = 4;
const HALF = BELT.partLength / 2;
const CORNER = 34;
const HOLE = { offset: 88, radius: 19 };
const BORE = { radius: 36, ring: 58 };
const BLUE: Colour = [0.13, 0.5, 0.95];
/** They differ from blue in brightness too, so that a mono camera can tell. */
const WRONG: Colour[] = [
  [0.72, 0.13, 0.12],
  [0.5, 0.14, 0.55],
  [0.35, 0.88, 0.4],
  [0.98, 0.82, 0.25],
];
const BRASS: Colour = [1, 0.76, 0.28];
const GRIME: Colour = [0.12, 0.08, 0.04];
const RUST: Colour = [0.27, 0.13, 0.04];
const CORNERS = [
  [-1, -1],
  [1, -1],
  [1, 1],
  [-1, 1],
] as const;
const SIDES = [
  [0, -1],
  [1, 0],
  [0, 1],
  [-1, 0],
] as const;
/** The label lies between the upper holes: its centre, its side, and that of the code on it. */
const LABEL = { y: -94, size: 60, code: 48 };
/** Each pixel of the label is the mean of these points, along both axes. */
const LABEL_SAMPLES = [-1 / 3, 0, 1 / 3];
const PAPER: Colour = [0.95, 0.95, 0.95];
const INK: Colour = [0.05, 0.05, 0.05];

/** How far a point of the part is inside its material, in pixels; negative outside and in holes. */
function depthIn(x: number, y: number, fault: PartFault | undefined, variant: number): number {
  const [cornerX, cornerY] = CORNERS[variant]!;
  const overX = Math.abs(x) - HALF + CORNER;
  const overY = Math.abs(y) - HALF + CORNER;
  let depth = CORNER - length(Math.max(overX, 0), Math.max(overY, 0)) - Math.min(Math.max(overX, overY), 0);
  if (fault !== 'missingHole' || x * cornerX < 0 || y * cornerY < 0) {
    depth = Math.min(depth, length(Math.abs(x) - HOLE.offset, Math.abs(y) - HOLE.offset) - HOLE.radius);
  }
  if (fault === 'chipped') {
    const [sideX, sideY] = SIDES[variant]!;
    const ragged = 4 * Math.sin(x / 5) * Math.cos(y / 6);
    depth = Math.min(depth, length(x - sideX * HALF, y - sideY * HALF) - 44 + ragged);
  }
  return Math.min(depth, length(x, y) - BORE.radius);
}

/** The share of ink around a point of the label, counted from its centre. */
function inkAt({ data, width }: Label, x: number, y: number): number {
  const moduleAt = (position: number): number => Math.floor((position / LABEL.code + 0.5) * width);
  let dark = 0;
  for (const down of LABEL_SAMPLES) {
    for (const across of LABEL_SAMPLES) {
      const [column, row] = [moduleAt(x + across), moduleAt(y + down)];
      if (column >= 0 && column < width && data[row * width + column] === 0) dark++;
    }
  }
  return dark / LABEL_SAMPLES.length ** 2;
}

/** Returns the shader of a part, for positions from its centre. The part turns, but the light does not. */
export function partShader(
  { id, fault, offset }: Part,
  label?: Label,
): (across: number, down: number) => void {
  const variant = id % VARIANTS;
  const radians = ((offset?.angle ?? 0) * Math.PI) / 180;
  const [cos, sin] = [Math.cos(radians), Math.sin(radians)];
  const depthAt = (across: number, down: number): number =>
    depthIn(cos * across + sin * down, cos * down - sin * across, fault, variant);
  return (across, down) => {
    const depth = depthAt(across, down);
    if (depth < 1) blend(GRIME, 0.2, 0.7 * clamp((depthAt(across - 6, down - 8) + 7) / 12));
    if (depth <= -0.5) return;
    // The light comes from the top left, so a bevel that faces it is brighter.
    const facing = depth < 6 ? depthAt(across + 1, down + 1) - depth : 0;
    const light = 1 - (across + down) / 1500 + 0.3 * facing * clamp(6 - depth);
    const cover = clamp(depth + 0.5);
    blend(fault === 'wrongColour' ? WRONG[variant]! : BLUE, light, cover);
    const radius = length(across, down);
    if (radius < BORE.ring + 4) {
      blend(GRIME, 1, 0.6 * cover * clamp((BORE.ring + 3 - radius) / 3));
      const sheen = 0.9 + (0.3 * across * down) / (radius * radius);
      blend(BRASS, light * sheen, cover * clamp(BORE.ring - radius));
    }
    const x = cos * across + sin * down;
    const y = cos * down - sin * across;
    const paper = cover * clamp(LABEL.size / 2 + 0.5 - Math.max(Math.abs(x), Math.abs(y - LABEL.y)));
    if (label && paper > 0) {
      blend(PAPER, light, paper);
      blend(INK, 1, paper * inkAt(label, x, y - LABEL.y));
    }
    if (fault === 'stain') {
      const [sideX, sideY] = SIDES[variant]!;
      const ragged = 4 * Math.sin(x / 7 + variant) + 4 * Math.cos(y / 6);
      const opacity = 0.95 * clamp((27 + ragged - length(x - sideX * 93, y - sideY * 93)) / 5);
      blend(RUST, 0.8 + 0.4 * hash(x >> 2, y >> 2), opacity);
    }
  };
}
