// Describes each cell of a picture, at three scales, by its colour and by the edges and lines in and around it.
import { wasm } from './kernel-module';
import type { Size } from './reduce';

/** The length of a descriptor: two levels of 8 energies and 4 floats of colour, for the cell and for its surroundings. */
export const FEATURES = 40;

/** One size of cell. Level n of the pyramid has pixels of 2^n working pixels. */
export interface Scale {
  /** The level whose pixels are the cells. */
  level: number;
  /** The first of the two levels whose energies describe a cell. */
  detail: number;
  /** How many cells away a match may lie: 3 at most. */
  reach: number;
  /** How much it counts in the heat map. */
  weight: number;
  /** Whether its cells are too small to be trusted one by one. */
  isPooled?: boolean;
}

/** From fine to coarse, each one level above the last. */
export const SCALES: Scale[] = [
  { level: 2, detail: 0, reach: 2, weight: 0.25, isPooled: true },
  { level: 3, detail: 0, reach: 3, weight: 0.5 },
  { level: 4, detail: 1, reach: 3, weight: 0.25 },
];

/** Levels below this are mostly noise and stray light. */
const DARK = 16;
/** Slopes below this, in levels a pixel, are mostly noise. */
const FAINT = 0.6;
/** A colour's levels against the roots of the energies. Whitening leaves it little to decide. */
const COLOUR_WEIGHT = 0.12;

/** Cells of `floats` each, in the kernels' memory. */
interface Grid extends Size {
  address: number;
  floats: number;
}

/** The cells of a scale in a picture of `size`. */
export function gridOf({ width, height }: Size, { level }: Scale): Size {
  return { width: width >> level, height: height >> level };
}

function newGrid(width: number, height: number, floats: number): Grid {
  return { address: wasm.allocate(4 * floats * width * height), width, height, floats };
}

function halved({ address, width, height, floats }: Grid): Grid {
  const result = newGrid(width / 2, height / 2, floats);
  wasm.kernels.halve(result.address, address, width, height, 4 * floats);
  return result;
}

function blurred({ address, width, height, floats }: Grid): Grid {
  const result = newGrid(width, height, floats);
  wasm.kernels.blur(result.address, address, width, height, 4 * floats);
  return result;
}

function energiesOf({ address, width, height }: Grid): Grid {
  const result = newGrid(width, height, 8);
  wasm.kernels.energies(result.address, address, width, height);
  return result;
}

/** Gives `base` halved any number of times, and computes each once. */
function pyramidOf(base: Grid): (times: number) => Grid {
  const levels = [base];
  const at = (times: number): Grid => (levels[times] ??= halved(at(times - 1)));
  return at;
}

/** The descriptors of a prepared picture, for each of SCALES. */
export function describe(pixels: Float32Array, { width, height }: Size): Float32Array[] {
  wasm.releaseAll();
  const address = wasm.upload(pixels);
  wasm.kernels.opponents(address, width * height, DARK);
  const colours = pyramidOf({ address, width, height, floats: 4 });
  const energies: ((times: number) => Grid)[] = [];
  return SCALES.map(({ level, detail }) => {
    const [fine, coarse] = [detail, detail + 1].map((source) => {
      const grid = (energies[source] ??= pyramidOf(energiesOf(colours(source))))(level - source);
      // Pooling over 2 x 2 pixels alone would depend on where an edge lies within the cell.
      return level - source > 1 ? grid : blurred(grid);
    });
    const colour = colours(level);
    const count = colour.width * colour.height;
    const cells = newGrid(colour.width, colour.height, FEATURES / 2);
    wasm.kernels.join(
      cells.address,
      fine!.address,
      coarse!.address,
      colour.address,
      count,
      FAINT,
      COLOUR_WEIGHT,
    );
    const result = wasm.allocate(4 * FEATURES * count);
    wasm.kernels.contrast(result, cells.address, blurred(blurred(cells)).address, count);
    return wasm.floatsAt(result, FEATURES * count).slice();
  });
}
