// All that comes before the coded blocks in a JFIF file.
import { AC_TABLES, DC_TABLES } from './tables';

const START_OF_IMAGE = 0xd8;
const JFIF = 0xe0;
const QUANTISATION_TABLE = 0xdb;
const BASELINE_FRAME = 0xc0;
const HUFFMAN_TABLE = 0xc4;
const START_OF_SCAN = 0xda;

const word = (value: number): number[] => [value >> 8, value & 0xff];
const segment = (marker: number, ...body: number[]): number[] => [
  0xff,
  marker,
  ...word(body.length + 2),
  ...body,
];

/** The header of a grey or 4:2:0 file. `steps` are the quantisation tables of luma and chroma. */
export function header(width: number, height: number, channels: 1 | 3, steps: number[][]): Uint8Array {
  const kinds = channels === 1 ? ([0] as const) : ([0, 1] as const);
  const components = [
    { id: 1, sampling: channels === 1 ? 0x11 : 0x22, kind: 0 },
    { id: 2, sampling: 0x11, kind: 1 },
    { id: 3, sampling: 0x11, kind: 1 },
  ].slice(0, channels);
  const inFrame = components.flatMap(({ id, sampling, kind }) => [id, sampling, kind]);
  const inScan = components.flatMap(({ id, kind }) => [id, 0x11 * kind]);
  return Uint8Array.from([
    0xff,
    START_OF_IMAGE,
    // Version 1.1, square pixels and no thumbnail.
    ...segment(JFIF, ...Buffer.from('JFIF\0'), 1, 1, 0, ...word(1), ...word(1), 0, 0),
    ...kinds.flatMap((kind) => segment(QUANTISATION_TABLE, kind, ...steps[kind]!)),
    ...segment(BASELINE_FRAME, 8, ...word(height), ...word(width), channels, ...inFrame),
    ...kinds.flatMap((kind) => [
      ...segment(HUFFMAN_TABLE, kind, ...DC_TABLES[kind].counts, ...DC_TABLES[kind].symbols),
      ...segment(HUFFMAN_TABLE, 0x10 | kind, ...AC_TABLES[kind].counts, ...AC_TABLES[kind].symbols),
    ]),
    // One scan holds coefficients 0 to 63, with all their bits.
    ...segment(START_OF_SCAN, channels, ...inScan, 0, 63, 0),
  ]);
}
