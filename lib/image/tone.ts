// Combines black level, white level, white balance and gamma into one look-up table for each colour.
import { GigeError } from '../common/errors';
import type { Levels, Tone } from './options';
import type { PixelFormat } from './pixel-formats';

const NEUTRAL = { red: 1, green: 1, blue: 1 };
/** Enough for the nodes of a flow to take turns without recomputing theirs. */
const MAX_CACHED_TABLES = 16;
const tables = new Map<string, Uint16Array>();

/** Converts the black and white level to the frame's bit depth. */
export function levelsFor({ name, depth }: PixelFormat, levels: Levels): { black: number; white: number } {
  const { black = 0, white, levelDepth = depth } = levels;
  const maxValue = 2 ** levelDepth - 1;
  if (black >= maxValue || (white ?? 0) > maxValue) {
    const [what, value] = black >= maxValue ? ['black', black] : ['white', white];
    const counted = levels.levelDepth === undefined ? name : `${levelDepth} bits`;
    throw new GigeError(
      'GIGE_BAD_OPTION',
      `${what} ${value} does not fit ${counted}, whose values end at ${maxValue}. Set levelDepth to the bits it is counted in.`,
    );
  }
  const scale = 2 ** (depth - levelDepth);
  const fullWhite = 2 ** depth - 1;
  return {
    black: Math.min(black * scale, fullWhite - 0.5),
    white: white === undefined || white === maxValue ? fullWhite : Math.min(white * scale, fullWhite),
  };
}

/** The look-up tables of red, green and blue in one array, or undefined if they would change no value. */
export function toneTables(format: PixelFormat, tone: Tone, targetDepth: number): Uint16Array | undefined {
  const { black, white } = levelsFor(format, tone);
  const { red, green, blue } = (format.layout !== 'mono' && tone.gains) || NEUTRAL;
  const { gamma = 1 } = tone;
  const size = 2 ** format.depth;
  if (black === 0 && white === size - 1 && gamma === 1 && red === 1 && green === 1 && blue === 1)
    return undefined;

  const key = [size, targetDepth, black, white, red, green, blue, gamma].join();
  const cached = tables.get(key);
  if (cached) return cached;
  const table = new Uint16Array(3 * size);
  const maxValue = 2 ** targetDepth - 1;
  [red, green, blue].forEach((gain, colour) => {
    for (let value = Math.ceil(black); value < size; value++) {
      const linear = Math.min(((value - black) / (white - black)) * gain, 1);
      table[colour * size + value] = Math.round(maxValue * linear ** (1 / gamma));
    }
  });
  if (tables.size >= MAX_CACHED_TABLES) tables.delete(tables.keys().next().value!);
  tables.set(key, table);
  return table;
}
