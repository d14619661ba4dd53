// Black and white level, white balance and gamma, as one table for each colour.
import { GigeError } from '../common/errors';
import type { Levels, Tone } from './options';
import type { PixelFormat } from './pixel-formats';

const NEUTRAL = { red: 1, green: 1, blue: 1 };
/** Enough for the nodes of a flow to take turns without recomputing theirs. */
const TABLES_KEPT = 16;
const tables = new Map<string, Uint16Array>();

/** The levels in the frame's own counts. */
export function levelsFor({ name, depth }: PixelFormat, levels: Levels): { black: number; white: number } {
  const { black = 0, white, levelDepth = depth } = levels;
  const most = 2 ** levelDepth - 1;
  if (black >= most || (white ?? 0) > most) {
    const [what, value] = black >= most ? ['black', black] : ['white', white];
    const counted = levels.levelDepth === undefined ? name : `${levelDepth} bits`;
    throw new GigeError(
      'GIGE_BAD_OPTION',
      `${what} ${value} does not fit ${counted}, whose values end at ${most}. Set levelDepth to the bits it is counted in.`,
    );
  }
  const scale = 2 ** (depth - levelDepth);
  const fullWhite = 2 ** depth - 1;
  return {
    black: Math.min(black * scale, fullWhite - 0.5),
    white: white === undefined || white === most ? fullWhite : Math.min(white * scale, fullWhite),
  };
}

/** The tables of red, green and blue in a row, or nothing when they would change no value. */
export function toneTables(format: PixelFormat, tone: Tone, targetDepth: number): Uint16Array | undefined {
  const { black, white } = levelsFor(format, tone);
  const { red, green, blue } = (format.layout !== 'mono' && tone.gains) || NEUTRAL;
  const { gamma = 1 } = tone;
  const size = 2 ** format.depth;
  if (black === 0 && white === size - 1 && gamma === 1 && red === 1 && green === 1 && blue === 1)
    return undefined;

  const key = [size, targetDepth, black, white, red, green, blue, gamma].join();
  const known = tables.get(key);
  if (known) return known;
  const table = new Uint16Array(3 * size);
  const most = 2 ** targetDepth - 1;
  [red, green, blue].forEach((gain, colour) => {
    for (let value = Math.ceil(black); value < size; value++) {
      const linear = Math.min(((value - black) / (white - black)) * gain, 1);
      table[colour * size + value] = Math.round(most * linear ** (1 / gamma));
    }
  });
  if (tables.size >= TABLES_KEPT) tables.delete(tables.keys().next().value!);
  tables.set(key, table);
  return table;
}
