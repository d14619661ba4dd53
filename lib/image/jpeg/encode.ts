// Makes a JPEG file of a frame. Each strip is encoded as soon as it is converted, so no whole RGB picture exists.
import { instantiateKernels } from '../../common/wasm';
import { convertStrips, freshBuffer } from '../convert';
import type { Conversion } from '../convert';
import type { CheckedPicture } from '../picture';
import { header } from './header';
import { quantisers, stepsFor, writeBooks } from './tables';

/** The format allows 65,535, but libjpeg, and so nearly every viewer, reads no more than this. */
export const LONGEST_JPEG_SIDE = 65_500;
/** The height of a row of blocks in colour. */
const BAND_ROWS = 16;
/** Kernels read and write whole vectors, up to this many bytes beyond a row. */
const OVERRUN = 64;
/** Enough for the nodes of a flow to take turns without recomputing theirs. */
const MAX_CACHED_SETUPS = 16;

/** The exports of kernels/index.ts. A call may grow the memory, which detaches earlier views. */
interface Encoder {
  memory: { buffer: ArrayBuffer };
  quantisersAddress(): number;
  booksAddress(): number;
  inputAddress(): number;
  /** A row has a plane of `planeBytes` for each channel. @returns the address of the file, for its header */
  begin(width: number, channels: number, planeBytes: number, stripRows: number, headerBytes: number): number;
  /** Strips come in order, and all but the last have a multiple of BAND_ROWS. */
  encodeStrip(rows: number): void;
  /** @returns the address after the file */
  finish(): number;
}

interface Setup {
  header: Uint8Array;
  quantisers: Uint8Array;
}

let loaded: Encoder | undefined;
const setups = new Map<string, Setup>();

function loadEncoder(): Encoder {
  if (loaded) return loaded;
  loaded = instantiateKernels<Encoder>(__dirname);
  writeBooks(loaded.memory.buffer, loaded.booksAddress());
  return loaded;
}

function setupFor(width: number, height: number, channels: 1 | 3, quality: number): Setup {
  const key = `${width} ${height} ${channels} ${quality}`;
  if (!setups.has(key)) {
    if (setups.size >= MAX_CACHED_SETUPS) setups.delete(setups.keys().next().value!);
    const steps = stepsFor(quality);
    setups.set(key, { header: header(width, height, channels, steps), quantisers: quantisers(steps) });
  }
  return setups.get(key)!;
}

/** Encodes a picture or its crop: in grey if that is the target, and else in colour. The result is a new buffer. */
export function encodeJpeg(picture: CheckedPicture, conversion: Conversion, quality: number): Buffer {
  const { width, height } = conversion.crop ?? picture;
  const channels = conversion.target === 'gray' ? 1 : 3;
  const planeBytes = OVERRUN * (Math.ceil(width / OVERRUN) + 1);
  const rowBytes = channels * planeBytes;
  const setup = setupFor(width, height, channels, quality);
  const encoder = loadEncoder();
  const memory = (): Uint8Array => new Uint8Array(encoder.memory.buffer);
  const planes = Object.assign({}, conversion, {
    target: channels === 1 ? 'gray' : 'planes',
    depth: 8,
  } as const);
  const strips = convertStrips(picture, planes, rowBytes, BAND_ROWS);

  const start = encoder.begin(width, channels, planeBytes, strips.rows, setup.header.length);
  memory().set(setup.header, start);
  memory().set(setup.quantisers, encoder.quantisersAddress());
  strips.forEach(0, (strip) => {
    memory().set(strip, encoder.inputAddress());
    encoder.encodeStrip(strip.length / rowBytes);
  });
  const end = encoder.finish();
  const file = freshBuffer(end - start);
  file.set(memory().subarray(start, end));
  return file;
}
