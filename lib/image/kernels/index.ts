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
  Colour,
  height,
  Layout,
  layout,
  readColours,
  readSamples,
  redX,
  redY,
  reserveSource,
  setStrip,
  sourceDepth,
  width,
} from './source';
import { copyBytes } from './unpack';
import { DIRECTIONAL_REACH } from './window';

export { setSource, tonesAddress, yuvAddress } from './source';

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
/** From a plane of the result to the next, if it has planes. */
let resultPlaneBytes = 0;

let input: usize = 0;
let output: usize = 0;
let mosaic = changetype<Ring>(0);
let colours = changetype<Ring>(0);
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
  reserveSource(columns, toned ? targetDepth : 0);
}

/** Where the caller puts a strip's source bytes. */
export function inputAddress(): usize {
  return input;
}

/** Where the caller finds a strip's result. */
export function outputAddress(): usize {
  return output;
}

function bytesOf(sampleBits: i32): i32 {
  return sampleBits > 8 ? 2 : 1;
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
    readColours(colours, left, y, columns);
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
  resultPlaneBytes = rowBytes / 3;
  setStrip(from, pixel, planeSize);
  for (let row = 0; row < rows; row++) developRow(to + row * rowBytes, top + row);
}
