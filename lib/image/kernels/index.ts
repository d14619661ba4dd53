// The pixel kernels, in AssemblyScript: scripts/build-kernels.js compiles them to WebAssembly SIMD.
// ../kernel-module.ts describes the exports, and numbers the enumerations alike.
//
// Loops over a row are do-while: V8 moves constants and addresses out of a loop only if its body is sure to run.
import { BILINEAR_REACH, bilinearRow } from './bilinear';
import { directionalRow, feedDirectional, reserveDirectional } from './directional';
import { fill, sampleBytes } from './lanes';
import { MALVAR_REACH, malvarRow } from './malvar';
import { interleave, toBytes, toLuma, toWords } from './pack';
import { allocate, mirror, releaseAll, Ring } from './rows';
import { setSink, Luma, OwnFirst, OwnLast, Planar } from './sink';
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
import { DIRECTIONAL_REACH } from './window';
import { OneVector, TwoVectors, unpackLuma, unpackYuv, YUV_TABLE } from './yuv';

enum Layout {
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
enum Method {
  Bilinear,
  Malvar,
  Directional,
}
enum Target {
  Gray,
  Rgb,
  Bgr,
  Rgba,
  Planes,
}
enum Colour {
  Red,
  Green,
  Blue,
}

/** Every format starts on a whole byte, and on a whole group of chroma, after this many pixels. */
const GROUP = 4;

// The source
let width = 0;
let height = 0;
let layout = Layout.Mono;
let packing = Packing.None;
/** Of a pixel in one plane. */
let bits = 0;
let signed = false;
let sourceDepth = 0;
let redX = 0;
let redY = 0;

// The work
let left = 0;
let columns = 0;
let method = Method.Bilinear;
let target = Target.Gray;
let targetDepth = 0;
let toned = false;
/** Bits of a sample between the tone tables and the result. */
let depth = 0;
let reach = 0;
let firstRow = 0;
let nextRow = 0;
/** The strip's first pixel: its number in the whole source, and where it lies in `input`. */
let firstPixel = 0;
let firstAddress: usize = 0;
/** From a plane of the strip to the next. */
let planeBytes = 0;

/** From a plane of the result to the next, if it has planes. */
let resultPlaneBytes = 0;

let input: usize = 0;
let output: usize = 0;
let tones: usize = 0;
let mosaic = changetype<Ring>(0);
let untoned = changetype<Ring>(0);
let colours = changetype<Ring>(0);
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

/** Describes the result to make, and returns how many rows above and below a strip are needed for it. */
export function setWork(
  x: i32,
  y: i32,
  count: i32,
  how: Method,
  to: Target,
  toDepth: i32,
  withTones: bool,
): i32 {
  left = x;
  columns = count;
  method = how;
  target = to;
  targetDepth = toDepth;
  toned = withTones;
  depth = toned ? targetDepth : sourceDepth;
  if (layout != Layout.Bayer) reach = 0;
  else if (method == Method.Directional) reach = DIRECTIONAL_REACH;
  else reach = method == Method.Bilinear ? BILINEAR_REACH : MALVAR_REACH;
  firstRow = nextRow = y - reach;
  return reach;
}

/** Lays out the memory for one strip. */
export function reserve(inputBytes: i32, outputBytes: i32): void {
  releaseAll();
  mosaic = Ring.create(
    columns * bytesOf(depth),
    method == Method.Bilinear ? 4 : method == Method.Malvar ? 8 : 16,
  );
  if (reach == DIRECTIONAL_REACH) reserveDirectional(columns, depth);
  colours = Ring.create(columns * 2, 4);
  input = allocate(inputBytes);
  output = allocate(outputBytes);
  unpacked = allocate(columns * 8);
  if (!toned) return;
  untoned = Ring.create(columns * 2, 4);
  tones = allocate(6 << sourceDepth);
}

/** Where the caller puts a strip's source bytes. */
export function inputAddress(): usize {
  return input;
}

/** Where the caller finds a strip's result. */
export function outputAddress(): usize {
  return output;
}

/** Where the caller puts the tone tables. */
export function tonesAddress(): usize {
  return tones;
}

/** Where the caller puts the YUV table. */
export function yuvAddress(): usize {
  return YUV_TABLE;
}

function bytesOf(sampleBits: i32): i32 {
  return sampleBits > 8 ? 2 : 1;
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
    if (depth > 8) lookUp<u16, u16>(to, from, count, evenTable, oddTable);
    else lookUp<u16, u8>(to, from, count, evenTable, oddTable);
  } else if (depth > 8) lookUp<u8, u16>(to, from, count, evenTable, oddTable);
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
function readSamples(to: usize, x: i32, y: i32, count: i32): void {
  const pixel = y * width + x - firstPixel;
  const plain = toned ? untoned.row(0) : to;
  const early = pixel & (GROUP - 1);
  if (packing != Packing.None) unpackWords(plain, pixel, count, 1);
  else if (layout != Layout.FullYuv) copySamples(plain, addressOf(pixel), count);
  else if (bits > 16) unpackLuma<TwoVectors>(plain - early, addressOf(pixel - early), count + early, bits);
  else unpackLuma<OneVector>(plain - early, addressOf(pixel - early), count + early, bits);
  if (signed) toUnsigned(plain, count, sourceDepth);
  if (toned) tone(to, plain, count, colourAt(x, y), colourAt(x + 1, y));
}

/** Reads a row of the mosaic with `reach` more pixels at each end, mirrored where the source has none. */
function readMosaic<T>(y: i32): void {
  const origin = mosaic.row(y) - <usize>left * sizeof<T>();
  const from = left - reach;
  const to = left + columns + reach;
  const inside = max(from, 0);
  readSamples(origin + <usize>inside * sizeof<T>(), inside, mirror(y, height), min(to, width) - inside);
  for (let x = from; x < 0; x++) {
    store<T>(origin + <usize>x * sizeof<T>(), load<T>(origin + <usize>mirror(x, width) * sizeof<T>()));
  }
  for (let x = width; x < to; x++) {
    store<T>(origin + <usize>x * sizeof<T>(), load<T>(origin + <usize>mirror(x, width) * sizeof<T>()));
  }
}

/** The column of a row's first red or blue site, counted from `left`: 0 or -1. */
function startOf(y: i32): i32 {
  return -((left ^ redX ^ y ^ redY) & 1);
}

function runMethod<L, Kind>(y: i32, start: i32): void {
  const end = <usize>(columns - start) * sampleBytes<L>();
  const most = fill<L>((1 << depth) - 1);
  if (method == Method.Bilinear) bilinearRow<L, Kind>(mosaic, y, start, end, most);
  else if (method == Method.Malvar) malvarRow<L, Kind>(mosaic, y, start, end, most);
  else directionalRow<L, Kind>(mosaic, y, start, end, most);
}

function planeOf(result: usize, colour: Colour): usize {
  return result ? result + colour * resultPlaneBytes : colours.row(colour);
}

/** Writes the row to `result` if given; else to the planes of `colours`, or just its luma to the green one. */
function demosaicRow<T, L>(y: i32, result: usize): void {
  for (; nextRow <= y + reach; nextRow++) {
    readMosaic<T>(nextRow);
    if (method == Method.Directional)
      feedDirectional<L>(mosaic, nextRow, startOf(nextRow), nextRow - firstRow + 1);
  }
  const start = startOf(y);
  const isRed = ((y ^ redY) & 1) == 0;
  const isGray = target == Target.Gray;
  const shift = <usize>start * sizeof<T>();
  const isPlanar = !isGray && (!result || target == Target.Planes);
  const to = result && !isPlanar ? result : planeOf(result, Colour.Green);
  const own = planeOf(result, isRed ? Colour.Red : Colour.Blue) + shift;
  const other = planeOf(result, isRed ? Colour.Blue : Colour.Red) + shift;
  setSink<L>(to + (isGray || isPlanar ? shift : 3 * shift), own, other, isRed);

  // A row that starts in column -1 writes over the last pixel of the row before.
  const before = load<u64>(to - 8);
  if (isGray) runMethod<L, Luma>(y, start);
  else if (isPlanar) runMethod<L, Planar>(y, start);
  else if (isRed == (target == Target.Rgb)) runMethod<L, OwnFirst>(y, start);
  else runMethod<L, OwnLast>(y, start);
  store<u64>(to - 8, before);
}

function readYuv(planes: Ring, pixel: i32): void {
  const early = pixel & (GROUP - 1);
  const red = planes.row(Colour.Red) - early;
  const green = planes.row(Colour.Green) - early;
  const blue = planes.row(Colour.Blue) - early;
  const from = addressOf(pixel - early);
  if (bits > 16) unpackYuv<TwoVectors>(red, green, blue, from, columns + early, bits);
  else unpackYuv<OneVector>(red, green, blue, from, columns + early, bits);
}

function readRgb(planes: Ring, pixel: i32): void {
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

function readColours(y: i32): void {
  const pixel = y * width + left - firstPixel;
  const plain = toned ? untoned : colours;
  if (layout >= Layout.FullYuv) readYuv(plain, pixel);
  else readRgb(plain, pixel);
  if (!toned) return;
  for (let colour = 0; colour < 3; colour++)
    tone(colours.row(colour), plain.row(colour), columns, colour, colour);
}

function toTargetDepth(plane: usize): void {
  if (depth == targetDepth) return;
  if (targetDepth == 8) toBytes(plane, columns, depth);
  else if (depth == 8) toWords<u8>(plane, columns, depth);
  else toWords<u16>(plane, columns, depth);
}

function writeColours<T, Two>(to: usize, red: usize, green: usize, blue: usize): void {
  const blueFirst = target == Target.Bgr;
  if (target == Target.Rgba) interleave<T, Two>(to, red, green, blue, columns, true);
  else interleave<T, Two>(to, blueFirst ? blue : red, green, blueFirst ? red : blue, columns, false);
}

function developRow(to: usize, y: i32): void {
  const isGray = target == Target.Gray;
  const green = colours.row(Colour.Green);
  const red = layout == Layout.Mono ? green : colours.row(Colour.Red);
  const blue = layout == Layout.Mono ? green : colours.row(Colour.Blue);
  if (layout == Layout.Mono || (layout == Layout.FullYuv && isGray && !toned)) {
    readSamples(green, left, y, columns);
  } else if (layout == Layout.Bayer) {
    const isDirect = depth == targetDepth && target != Target.Rgba;
    if (depth > 8) demosaicRow<u16, i32>(y, isDirect ? to : 0);
    else demosaicRow<u8, i16>(y, isDirect ? to : 0);
    if (isDirect) return;
  } else {
    readColours(y);
    if (isGray && depth > 8) toLuma<i32>(red, green, blue, columns);
    else if (isGray) toLuma<i16>(red, green, blue, columns);
  }

  toTargetDepth(green);
  if (isGray) {
    copyBytes(to, green, columns * bytesOf(targetDepth));
    return;
  }
  if (layout != Layout.Mono) {
    toTargetDepth(red);
    toTargetDepth(blue);
  }
  if (target == Target.Planes) {
    copyBytes(planeOf(to, Colour.Red), red, columns);
    copyBytes(planeOf(to, Colour.Green), green, columns);
    copyBytes(planeOf(to, Colour.Blue), blue, columns);
  } else if (targetDepth > 8) writeColours<u16, u32>(to, red, green, blue);
  else writeColours<u8, u16>(to, red, green, blue);
}

/** Converts `rows` rows, from row `top` on. */
export function developStrip(
  from: usize,
  pixel: i32,
  planeSize: i32,
  to: usize,
  top: i32,
  rows: i32,
  rowBytes: i32,
): void {
  planeBytes = planeSize;
  resultPlaneBytes = rowBytes / 3;
  firstAddress = from;
  firstPixel = pixel;
  for (let row = 0; row < rows; row++) developRow(to + row * rowBytes, top + row);
}
