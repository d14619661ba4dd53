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
  /** How many cells away a match may lie. */
  reach: number;
}

/** From fine to coarse. */
export const SCALES: Scale[] = [
  { level: 2, detail: 0, reach: 2 },
  { level: 3, detail: 0, reach: 3 },
  { level: 4, detail: 1, reach: 3 },
];

/** Energies below this, in squared grey levels, are mostly noise. */
const FAINT = 0.5;
/** With these factors, the root of a middling edge and a colour change alike with the light. */
const ENERGY_FACTOR = 2;
const COLOUR_FACTOR = 0.1;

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

function valuesOf({ address, width, height, floats }: Grid): Float32Array {
  return wasm.floatsAt(address, width * height * floats);
}

/** Puts the cells of equal grids end to end. */
function joined(...parts: Grid[]): Grid {
  const floats = parts.reduce((sum, part) => sum + part.floats, 0);
  const result = newGrid(parts[0]!.width, parts[0]!.height, floats);
  const to = valuesOf(result);
  let start = 0;
  for (const part of parts) {
    const from = valuesOf(part);
    for (let at = 0, cell = start; at < from.length; cell += floats) {
      for (let i = 0; i < part.floats; i++) to[cell + i] = from[at++]!;
    }
    start += part.floats;
  }
  return result;
}

/** The descriptors of a prepared picture, for each of SCALES. */
export function describe(pixels: Float32Array, { width, height }: Size): Float32Array[] {
  wasm.releaseAll();
  const address = wasm.upload(pixels);
  wasm.kernels.opponents(address, width * height);
  const colours = pyramidOf({ address, width, height, floats: 4 });
  const energies: ((times: number) => Grid)[] = [];
  return SCALES.map(({ level, detail }) => {
    const pooled = [detail, detail + 1].map((source) => {
      const grid = (energies[source] ??= pyramidOf(energiesOf(colours(source))))(level - source);
      // Pooling over 2 x 2 pixels alone would depend on where an edge lies within the cell.
      return level - source > 1 ? grid : blurred(grid);
    });
    const [roots, colour] = [joined(...pooled), joined(colours(level))];
    wasm.kernels.compress(roots.address, valuesOf(roots).length, FAINT, ENERGY_FACTOR);
    const levels = valuesOf(colour);
    for (let i = 0; i < levels.length; i++) levels[i]! *= COLOUR_FACTOR;
    const cells = joined(roots, colour);
    const around = blurred(blurred(cells));
    const [own, mean] = [valuesOf(cells), valuesOf(around)];
    for (let i = 0; i < own.length; i++) own[i]! -= mean[i]!;
    return valuesOf(joined(cells, around)).slice();
  });
}
