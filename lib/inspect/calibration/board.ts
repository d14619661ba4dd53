// A chessboard as users describe it. The editor uses this file too.
import { GigeError } from '../../common/errors';
import { numberIn, show } from '../../common/values';

/** How many inner corners a board has. */
export interface BoardSize {
  columns: number;
  rows: number;
}

/** A board, with the side of a square in millimetres. */
export interface Board extends BoardSize {
  square: number;
}

/** A board as it is typed. */
export interface BoardOptions {
  /** Its inner corners, where four squares meet, such as `9x6`. */
  board: string;
  /** The side of a square, in millimetres. */
  square: number | string;
}

const CORNERS = { min: 3, max: 64, whole: true };

/** Checks a length in millimetres, which may end in `mm`. `what` names it in errors. */
export function parseMillimetres(what: string, value: unknown): number {
  const bare = typeof value === 'string' ? value.replace(/mm\s*$/i, '') : value;
  return numberIn(`${what} in millimetres`, bare, { min: 0.001, max: 100_000 });
}

/** Checks a board's description. */
export function parseBoard(options: BoardOptions): Board {
  const board: unknown = options?.board;
  const sides = typeof board === 'string' && /^(\d+)\s*[x×*,]\s*(\d+)$/i.exec(board.trim());
  if (!sides) {
    throw new GigeError(
      'GIGE_BAD_OPTION',
      `the board must be its inner corners, such as 9x6, not ${show(board)}.`,
    );
  }
  return {
    columns: numberIn("the board's inner corners along each side", sides[1], CORNERS),
    rows: numberIn("the board's inner corners along each side", sides[2], CORNERS),
    square: parseMillimetres('the side of a square', options.square),
  };
}
