// The pixel formats and demosaic methods written out plainly, one pixel at a time, to judge the kernels by.
const { sum } = require('../support/statistics');

/** Seeded samples of `depth` bits, many of them black or white, where sums overflow if they can. */
function randomSamples(count, depth, seed = 1) {
  let state = seed;
  const next = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) >>> 16;
  const most = 2 ** depth - 1;
  return Array.from({ length: count }, () => [0, most][next() % 6] ?? next() & most);
}

/** The bytes that a camera sends for these samples. */
function pack(samples, { depth, packing, signed }) {
  if (signed) samples = samples.map((sample) => sample - 2 ** (depth - 1));
  if (packing === 'none') {
    return Buffer.from(depth === 8 ? samples : Uint16Array.from(samples).buffer);
  }
  const bytes = Buffer.alloc(Math.ceil((samples.length * (packing === 'pairs' ? 12 : depth)) / 8));
  samples.forEach((sample, index) => {
    if (packing === 'pairs') {
      const at = 3 * (index >> 1);
      bytes[at + 2 * (index & 1)] = sample >> (depth - 8);
      bytes[at + 1] |= (sample % 2 ** (depth - 8)) << (4 * (index & 1));
      return;
    }
    for (let bit = 0, at = index * depth; bit < depth; bit++, at++) {
      bytes[at >> 3] |= ((sample >> bit) & 1) << (at & 7);
    }
  });
  return bytes;
}

const SITES = { RG: 'RGGB', GR: 'GRBG', GB: 'GBRG', BG: 'BGGR' };
const colourAt = (order, x, y) => SITES[order][2 * (y & 1) + (x & 1)];

/** What a Bayer sensor keeps of an RGB picture. */
function mosaicOf(rgb, width, height, order) {
  return Array.from({ length: width * height }, (_, at) => {
    return rgb[3 * at + 'RGB'.indexOf(colourAt(order, at % width, Math.floor(at / width)))];
  });
}

function mirror(index, size) {
  if (size === 1) return 0;
  while (index < 0 || index >= size) index = index < 0 ? -index : 2 * (size - 1) - index;
  return index;
}

/** A method made of four filters, each given as rows of weights around the pixel. */
function linear({ green, sideways, diagonal }) {
  const upright = sideways[0].map((_, x) => sideways.map((row) => row[x]));
  return (raw, colourOf) => (x, y, wanted) => {
    if (colourOf(x, y) === wanted) return raw(x, y);
    let filter = wanted === 'G' ? green : diagonal;
    if (colourOf(x, y) === 'G') filter = colourOf(x + 1, y) === wanted ? sideways : upright;
    const reach = filter.length >> 1;
    let weighted = 0;
    let total = 0;
    filter.forEach((row, dy) =>
      row.forEach((weight, dx) => {
        weighted += weight * raw(x + dx - reach, y + dy - reach);
        total += weight;
      }),
    );
    return weighted / total;
  };
}

// prettier-ignore
const bilinear = linear({
  green: [[0, 1, 0], [1, 0, 1], [0, 1, 0]],
  sideways: [[0, 0, 0], [1, 0, 1], [0, 0, 0]],
  diagonal: [[1, 0, 1], [0, 0, 0], [1, 0, 1]],
});

// prettier-ignore
const malvar = linear({
  green: [[0, 0, -1, 0, 0], [0, 0, 2, 0, 0], [-1, 2, 4, 2, -1], [0, 0, 2, 0, 0], [0, 0, -1, 0, 0]],
  sideways: [[0, 0, 0.5, 0, 0], [0, -1, 0, -1, 0], [-1, 4, 5, 4, -1], [0, -1, 0, -1, 0], [0, 0, 0.5, 0, 0]],
  diagonal: [[0, 0, -1.5, 0, 0], [0, 2, 0, 2, 0], [-1.5, 0, 6, 0, -1.5], [0, 2, 0, 2, 0], [0, 0, -1.5, 0, 0]],
});

/** For a function of a place, less than 4096 pixels from the corner, and perhaps of a direction. */
function remembered(compute) {
  const known = new Map();
  return (x, y, dx = 0, dy = 0) => {
    const key = ((y * 8192 + x) * 3 + dy) * 3 + dx;
    if (!known.has(key)) known.set(key, compute(x, y, dx, dy));
    return known.get(key);
  };
}

const within = (value, least, most) => Math.min(Math.max(value, least), most);
const roundToEven = (value) => (Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value));

// prettier-ignore
const SIDES = [[-1, 0], [1, 0], [0, -1], [0, 1]];
// prettier-ignore
const CORNERS = [[-1, -1], [1, 1], [1, -1], [-1, 1]];

/** In eighths of an octave, straight between powers of two. */
function logarithm(value) {
  const octave = Math.floor(Math.log2(Math.fround(value)));
  return 8 * octave + Math.floor(8 * (Math.fround(value) / 2 ** octave - 1));
}

/** Blends the values to the west, east, north and south by their roughness. `bias` adds to that of the row. */
function blend(values, [west, east, north, south], bias = 0) {
  const weightOf = (rough, other) => within(16 + other - rough, 0, 32);
  const sideways = weightOf(Math.min(west, east) + bias, Math.min(north, south));
  const toWest = Math.round((sideways * weightOf(west, east)) / 32);
  const toNorth = Math.round(((32 - sideways) * weightOf(north, south)) / 32);
  const weights = [toWest, sideways - toWest, toNorth, 32 - sideways - toNorth];
  return sum(values.map((value, side) => value * weights[side])) / 32;
}

function directional(raw, colourOf, depth) {
  const scale = 2 ** (depth - 8);
  /** In 16ths: green minus the other colour of the line through x, y in the direction dx, dy. */
  const difference = remembered((x, y, dx, dy) => {
    const line = sum(
      [-3, 8, -10, 8, -3].map((weight, at) => weight * raw(x + (at - 2) * dx, y + (at - 2) * dy)),
    );
    return colourOf(x, y) === 'G' ? -line : line;
  });
  const change = remembered(
    (x, y, dx, dy) =>
      Math.floor(Math.abs(difference(x + dx, y + dy, dx, dy) - difference(x - dx, y - dy, dx, dy)) / 2) +
      Math.abs(raw(x + dx, y + dy) - raw(x - dx, y - dy)),
  );
  const roughness = remembered((x, y, dx, dy) => {
    const changes = [-1, 0, 1].flatMap((along) =>
      [-1, 0, 1].map(
        (aside) => (aside ? 1 : 3) * change(x + along * dx + aside * dy, y + along * dy + aside * dx, dx, dy),
      ),
    );
    return logarithm(sum(changes) + 480 * scale);
  });
  const roughnessAround = (x, y, away) =>
    SIDES.map(([dx, dy]) => roughness(x + away * dx, y + away * dy, dx, dy));

  // These two are in quarters.
  const minusOwn = remembered((x, y) => {
    const toSides = SIDES.map(([dx, dy]) =>
      Math.round(
        sum([1, 1, 2].map((share, at) => share * difference(x + at * dx, y + at * dy, dx, dy))) / 16,
      ),
    );
    return Math.round(
      blend(toSides, roughnessAround(x, y, 2), roughness(x, y, 1, 0) - roughness(x, y, 0, 1)),
    );
  });
  const bend = (at, x, y) => 4 * at(x, y) - sum(SIDES.map(([dx, dy]) => at(x + 2 * dx, y + 2 * dy)));
  /** In 16ths: how far the other colour's difference follows green. */
  const slope = remembered((x, y) => {
    const sites = [-3, -1, 1, 3].flatMap((dx) => [-3, -1, 1, 3].map((dy) => [x + dx, y + dy]));
    const ofGreen = sites.map((site) => bend(green, ...site));
    const alike = sites.map((site, at) => Math.sign(ofGreen[at]) * Math.round(bend(minusOwn, ...site) / 4));
    const quotient = Math.fround((sum(alike) + 64 * scale) / (sum(ofGreen.map(Math.abs)) + 256 * scale));
    return within(roundToEven(16 * quotient), -16, 16);
  });
  const minusOther = remembered((x, y) => {
    const near = CORNERS.map(([dx, dy]) => minusOwn(x + dx, y + dy));
    const far = CORNERS.map(([dx, dy]) => minusOwn(x + 3 * dx, y + dy) + minusOwn(x + dx, y + 3 * dy));
    const gaps = CORNERS.map(([dx, dy]) => Math.abs(green(x + dx, y + dy) - green(x, y)));
    const lean = (a, b) =>
      Math.floor((within(Math.floor((gaps[b] - gaps[a]) / scale), -16, 16) * (near[a] - near[b])) / 16);
    const widest = 4 * (2 ** depth - 1);
    const mean = Math.round((5 * sum(near) - Math.floor(sum(far) / 2) + lean(0, 1) + lean(2, 3)) / 16);
    const missed = 4 * green(x, y) - sum(CORNERS.map(([dx, dy]) => green(x + dx, y + dy)));
    const followed = Math.round((slope(x, y) * (missed - Math.round(missed / 4))) / 16);
    return within(mean + followed, -widest, widest);
  });
  const green = remembered((x, y) => within(raw(x, y) + Math.round(minusOwn(x, y) / 4), 0, 2 ** depth - 1));
  const minus = (x, y, colour) => (colourOf(x, y) === colour ? minusOwn(x, y) : minusOther(x, y));

  return (x, y, wanted) => {
    if (colourOf(x, y) === wanted) return raw(x, y);
    if (wanted === 'G') return green(x, y);
    if (colourOf(x, y) !== 'G') return raw(x, y) + (minusOwn(x, y) - minusOther(x, y)) / 4;
    const sides = SIDES.map(([dx, dy]) => [x + dx, y + dy]);
    const blended = (at) =>
      blend(
        sides.map((side) => at(...side, wanted)),
        roughnessAround(x, y, 1),
      );
    const slopes = sum(sides.filter((side) => colourOf(...side) !== wanted).map((side) => slope(...side)));
    const missed = Math.round(4 * (raw(x, y) - blended(green)));
    return raw(x, y) - Math.round((Math.floor(8 * blended(minus)) + Math.floor((slopes * missed) / 4)) / 32);
  };
}

const METHODS = { bilinear, malvar, directional };

/** RGB samples at the depth of the source. */
function demosaicPlainly(samples, { width, height, order, depth }, method) {
  const raw = (x, y) => samples[mirror(y, height) * width + mirror(x, width)];
  const valueAt = METHODS[method](raw, (x, y) => colourAt(order, x, y), depth);
  return Array.from({ length: width * height * 3 }, (_, at) => {
    const pixel = Math.floor(at / 3);
    const value = valueAt(pixel % width, Math.floor(pixel / width), 'RGB'[at % 3]);
    return within(Math.round(value), 0, 2 ** depth - 1);
  });
}

/** The samples of a developed frame, shifted back to `depth` bits. */
function samplesOf({ data, depth: stored }, depth = stored) {
  const samples = stored === 8 ? data : new Uint16Array(Uint8Array.from(data).buffer);
  return Array.from(samples, (sample) => sample >> (stored - depth));
}

/** What a camera sends of a scene of one colour. */
function flatFrame(rgb, format, width = 16, height = 12) {
  const samples = mosaicOf(new Array(width * height).fill(rgb).flat(), width, height, format.order);
  return { pixels: pack(samples, format), width, height, pixelFormat: format.name };
}

/** A mono or Bayer frame of seeded noise. */
function noiseFrame(format, width, height, seed) {
  const samples = randomSamples(width * height, format.depth, seed);
  return { pixels: pack(samples, format), width, height, pixelFormat: format.name, samples };
}

module.exports = { flatFrame, noiseFrame, samplesOf, randomSamples, pack, mosaicOf, demosaicPlainly };
