// The example tables of ITU-T T.81, Annex K, which nearly every encoder uses, and their forms for the kernels.

/** Of each pair of tables, the first is for luma and the second for chroma. */
type Pair<Table> = readonly [Table, Table];

// prettier-ignore
const STEPS: Pair<number[]> = [
  [
    16, 11, 10, 16,  24,  40,  51,  61,
    12, 12, 14, 19,  26,  58,  60,  55,
    14, 13, 16, 24,  40,  57,  69,  56,
    14, 17, 22, 29,  51,  87,  80,  62,
    18, 22, 37, 56,  68, 109, 103,  77,
    24, 35, 55, 64,  81, 104, 113,  92,
    49, 64, 78, 87, 103, 121, 120, 101,
    72, 92, 95, 98, 112, 100, 103,  99,
  ],
  [
    17, 18, 24, 47, 99, 99, 99, 99,
    18, 21, 26, 66, 99, 99, 99, 99,
    24, 26, 56, 99, 99, 99, 99, 99,
    47, 66, 99, 99, 99, 99, 99, 99,
    ...new Array<number>(32).fill(99),
  ],
];

/** A Huffman table as a file holds it. */
export interface HuffmanTable {
  /** How many codes there are of 1 to 16 bits. */
  counts: number[];
  /** From the shortest code to the longest. The high half of a symbol is a run of zeros, the low a number of bits. */
  symbols: number[];
}

const range = (length: number): number[] => Array.from({ length }, (_, index) => index);

/** The symbols that are not among the `frequent` have codes of 16 bits, in ascending order. */
function acTable(counts: number[], frequent: string): HuffmanTable {
  const first = [...Buffer.from(frequent, 'hex')];
  const rare = range(256).filter(
    (symbol) => symbol % 16 >= 1 && symbol % 16 <= 10 && !first.includes(symbol),
  );
  return { counts: [...counts, rare.length], symbols: [...first, ...rare] };
}

/** The codes of the first coefficient of a block. */
export const DC_TABLES: Pair<HuffmanTable> = [
  { counts: [0, 1, 5, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0], symbols: range(12) },
  { counts: [0, 3, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0], symbols: range(12) },
];

/** The codes of the other 63. */
export const AC_TABLES: Pair<HuffmanTable> = [
  acTable(
    [0, 2, 1, 3, 3, 2, 4, 3, 5, 5, 4, 4, 0, 0, 1],
    '01020300041105122131410613516107227114328191a1082342b1c11552d1f02433627282',
  ),
  acTable(
    [0, 2, 1, 2, 4, 4, 3, 4, 7, 5, 4, 4, 0, 1, 2],
    '000102031104052131061241510761711322328108144291a1b1c109233352f0156272d10a162434e125f1',
  ),
];

/** The coefficients in the order of the file: to and fro along the diagonals. */
const ZIGZAG = range(64)
  .map((index) => ({ row: index >> 3, column: index % 8, diagonal: (index >> 3) + (index % 8) }))
  .sort((a, b) => a.diagonal - b.diagonal || (a.diagonal % 2 ? a.row - b.row : b.row - a.row));

/** The quantisation steps in zigzag order. They are scaled as libjpeg does, so that a quality means the same. */
export function stepsFor(quality: number): number[][] {
  const percent = quality < 50 ? Math.floor(5000 / quality) : 200 - 2 * quality;
  const scaled = (step: number): number => Math.min(Math.max(Math.round((step * percent) / 100), 1), 255);
  return STEPS.map((steps) => ZIGZAG.map(({ row, column }) => scaled(steps[8 * row + column]!)));
}

/** By how much a pass of kernels/transform.ts overstates a frequency. */
const gainAt = (frequency: number): number =>
  frequency === 0 ? Math.sqrt(8) : 4 * Math.cos((frequency * Math.PI) / 16);

/** Both quantisers, as kernels/transform.ts reads them. */
export function quantisers(steps: number[][]): Uint8Array {
  const factors = new Float32Array(2 * 64 * 8);
  const places = new Uint32Array(factors.buffer);
  steps.forEach((table, kind) =>
    ZIGZAG.forEach(({ row, column }, index) => {
      const entry = 8 * (64 * kind + 8 * column + row);
      factors.fill(1 / (table[index]! * gainAt(row) * gainAt(column)), entry, entry + 4);
      places[entry + 4] = 16 * index;
    }),
  );
  return new Uint8Array(factors.buffer);
}

/** Fills `words` for values from the most negative up, each with `runs` runs of zeros before it. */
function fillWords(words: Uint32Array, { counts, symbols }: HuffmanTable, runs: number): void {
  const zero = words.length / runs / 2;
  let code = 0;
  let next = 0;
  for (let length = 1; length <= 16; length++, code *= 2) {
    for (const symbol of symbols.slice(next, (next += counts[length - 1]!))) {
      const size = symbol % 16;
      for (let bits = 0; bits < 1 << size; bits++) {
        // A negative value is written as the complement of its magnitude.
        const value = 2 * bits >= 1 << size ? bits : bits + 1 - (1 << size);
        words[(zero + value) * runs + (symbol >> 4)] = (((code << size) | bits) << 6) | (length + size);
      }
      code++;
    }
  }
}

/** Writes both code books at `address`, as kernels/entropy.ts reads them. */
export function writeBooks(memory: ArrayBuffer, address: number): void {
  for (const kind of [0, 1] as const) {
    const dc = new Uint32Array(memory, address, 4096);
    const ac = new Uint32Array(memory, address + dc.byteLength, 16 * 2048);
    fillWords(dc, DC_TABLES[kind], 1);
    fillWords(ac, AC_TABLES[kind], 16);
    address += dc.byteLength + ac.byteLength;
  }
}
