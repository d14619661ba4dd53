// Reads rows of a picture in any pixel format as plain samples, and applies the tone tables.
import { allocate, Ring } from './rows';
import {
  copyBytes,
  copyWords,
  lookUp,
  pickChannel,
  toUnsigned,
  unpack565,
  unpackLowBitsFirst,
  unpackPairs,
  unpackStream,
  unpackWord32,
} from './unpack';
import { OneVector, TwoVectors, unpackLuma, unpackYuv, YUV_TABLE } from './yuv';

/** What a pixel of the source holds. */
export enum Layout {
  Mono,
  Bayer,
  Rgb,
  Bgr,
  Rgba,
  Bgra,
  RgbPlanes,
  FullYuv,
  LimitedYuv,
}
enum Packing {
  None,
  Pairs,
  Stream,
  Word32,
  LowBitsFirst,
  Fields565,
}
/** The planes of a colour picture, in their order. */
export enum Colour {
  Red,
  Green,
  Blue,
}

/** Every format starts on a whole byte, and on a whole group of chroma, after this many pixels. */
const GROUP = 4;

export let width = 0;
export let height = 0;
export let layout = Layout.Mono;
let packing = Packing.None;
/** Of a pixel in one plane. */
let bits = 0;
let signed = false;
export let sourceDepth = 0;
export let redX = 0;
export let redY = 0;

/** The strip's first pixel: its number in the whole source, and where it lies in memory. */
let firstPixel = 0;
let firstAddress: usize = 0;
/** From a plane of the strip to the next. */
let planeBytes = 0;

/** Bits of a sample after the tone tables, or 0 without them. */
let tonedDepth = 0;
let tones: usize = 0;
let untoned = changetype<Ring>(0);
/** A row of packed colour, unpacked but not yet split into its channels. */
let unpacked: usize = 0;

/** Describes the picture to read. */
export function setSource(
  w: i32,
  h: i32,
  kind: Layout,
  pack: Packing,
  pixelBits: i32,
  sampleBits: i32,
  red: i32,
  isSigned: bool,
): void {
  width = w;
  height = h;
  layout = kind;
  packing = pack;
  bits = pixelBits;
  sourceDepth = sampleBits;
  signed = isSigned;
  redX = red & 1;
  redY = red >> 1;
}

/** Allocates the rows for reading `columns` pixels, and tone tables unless `toDepth` is 0. */
export function reserveSource(columns: i32, toDepth: i32): void {
  tonedDepth = toDepth;
  unpacked = allocate(columns * 8);
  if (!tonedDepth) return;
  untoned = Ring.create(columns * 2, 4);
  tones = allocate(6 << sourceDepth);
}

/** Says where the next rows are: `from` holds `pixel` of the first plane. */
export function setStrip(from: usize, pixel: i32, planeSize: i32): void {
  firstAddress = from;
  firstPixel = pixel;
  planeBytes = planeSize;
}

/** Where the caller puts the tone tables. */
export function tonesAddress(): usize {
  return tones;
}

/** Where the caller puts the YUV table. */
export function yuvAddress(): usize {
  return YUV_TABLE;
}

function addressOf(pixel: i32): usize {
  return firstAddress + ((<usize>pixel * <usize>bits) >> 3);
}

function tone(to: usize, from: usize, count: i32, even: Colour, odd: Colour): void {
  const evenTable = tones + (even << (sourceDepth + 1));
  const oddTable = tones + (odd << (sourceDepth + 1));
  if (sourceDepth > 8) {
    // An odd row ends in half a pair, whose other half must lie within the table too.
    store<u16>(from + count * 2, 0);
    if (tonedDepth > 8) lookUp<u16, u16>(to, from, count, evenTable, oddTable);
    else lookUp<u16, u8>(to, from, count, evenTable, oddTable);
  } else if (tonedDepth > 8) lookUp<u8, u16>(to, from, count, evenTable, oddTable);
  else lookUp<u8, u8>(to, from, count, evenTable, oddTable);
}

function colourAt(x: i32, y: i32): Colour {
  if (layout != Layout.Bayer) return Colour.Green;
  return ((x ^ redX) & 1) + ((y ^ redY) & 1);
}

/** Unpacks pairs or a bit stream to words, from the start of the group that `pixel` lies in. */
function unpackWords(to: usize, pixel: i32, count: i32, channels: i32): void {
  const early = pixel & (GROUP - 1);
  const start = to - early * channels * 2;
  const samples = (count + early) * channels;
  if (packing == Packing.Pairs) unpackPairs(start, addressOf(pixel - early), samples, sourceDepth);
  else unpackStream(start, addressOf(pixel - early), samples, sourceDepth);
}

function copySamples(to: usize, from: usize, count: i32): void {
  if (sourceDepth > 8) copyWords(to, from, count, sourceDepth);
  else copyBytes(to, from, count);
}

/** Reads `count` pixels of a source that has one sample a pixel, or the luma of YUV. */
export function readSamples(to: usize, x: i32, y: i32, count: i32): void {
  const pixel = y * width + x - firstPixel;
  const plain = tonedDepth ? untoned.row(0) : to;
  const early = pixel & (GROUP - 1);
  if (packing != Packing.None) unpackWords(plain, pixel, count, 1);
  else if (layout != Layout.FullYuv) copySamples(plain, addressOf(pixel), count);
  else if (bits > 16) unpackLuma<TwoVectors>(plain - early, addressOf(pixel - early), count + early, bits);
  else unpackLuma<OneVector>(plain - early, addressOf(pixel - early), count + early, bits);
  if (signed) toUnsigned(plain, count, sourceDepth);
  if (tonedDepth) tone(to, plain, count, colourAt(x, y), colourAt(x + 1, y));
}

function readYuv(planes: Ring, pixel: i32, columns: i32): void {
  const early = pixel & (GROUP - 1);
  const red = planes.row(Colour.Red) - early;
  const green = planes.row(Colour.Green) - early;
  const blue = planes.row(Colour.Blue) - early;
  const from = addressOf(pixel - early);
  if (bits > 16) unpackYuv<TwoVectors>(red, green, blue, from, columns + early, bits);
  else unpackYuv<OneVector>(red, green, blue, from, columns + early, bits);
}

function readRgb(planes: Ring, pixel: i32, columns: i32): void {
  const channels = layout == Layout.Rgba || layout == Layout.Bgra ? 4 : 3;
  const blueFirst = layout == Layout.Bgr || layout == Layout.Bgra;
  let from = addressOf(pixel);
  if (packing == Packing.Pairs || packing == Packing.Stream) {
    unpackWords(unpacked, pixel, columns, channels);
    from = unpacked;
  }
  for (let channel = 0; channel < 3; channel++) {
    const to = planes.row(blueFirst ? 2 - channel : channel);
    if (layout == Layout.RgbPlanes) copySamples(to, from + channel * planeBytes, columns);
    else if (packing == Packing.Word32) unpackWord32(to, from, columns, channel);
    else if (packing == Packing.LowBitsFirst) unpackLowBitsFirst(to, from, columns, channel);
    else if (packing == Packing.Fields565) unpack565(to, from, columns, channel);
    else if (sourceDepth > 8) pickChannel<u16>(to, from + 2 * channel, columns, channels, sourceDepth);
    else pickChannel<u8>(to, from + channel, columns, channels, sourceDepth);
  }
}

/** Reads `columns` pixels of a source that has all colours into the planes of `colours`. */
export function readColours(colours: Ring, left: i32, y: i32, columns: i32): void {
  const pixel = y * width + left - firstPixel;
  const plain = tonedDepth ? untoned : colours;
  if (layout >= Layout.FullYuv) readYuv(plain, pixel, columns);
  else readRgb(plain, pixel, columns);
  if (!tonedDepth) return;
  for (let colour = 0; colour < 3; colour++)
    tone(colours.row(colour), plain.row(colour), columns, colour, colour);
}
