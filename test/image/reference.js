// The pixel formats and demosaic methods written out plainly, one pixel at a time, to judge the kernels by.

/** Seeded samples of `depth` bits, many of them black or white, where sums overflow if they can. */
function randomSamples(count, depth, seed = 1) {
  let state = seed;
  const next = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) >>> 16;
  const most = 2 ** depth - 1;
  return Array.from({ length: count }, () => [0, most][next() % 6] ?? next() & most);
}

/** The bytes that a camera sends for these samples. */
function pack(samples, { depth, packing, bits }) {
  if (packing === 'none') {
    return Buffer.from(depth === 8 ? samples : Uint16Array.from(samples).buffer);
  }
  const bytes = Buffer.alloc(Math.ceil((samples.length * bits) / 8));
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

function remembered(compute) {
  const known = new Map();
  return (...args) => {
    const key = args.join();
    if (!known.has(key)) known.set(key, compute(...args));
    return known.get(key);
  };
}

const sum = (values) => values.reduce((total, value) => total + value);
const weightedMean = (terms) =>
  sum(terms.map(([weight, value]) => weight * value)) / sum(terms.map(([weight]) => weight));

// prettier-ignore
const SIDES = [[1, 0], [-1, 0], [0, 1], [0, -1]];
// prettier-ignore
const CORNERS = [[1, 1], [1, -1], [-1, 1], [-1, -1]];

function directional(raw, colourOf, depth) {
  const noise = 4 * 2 ** (depth - 8);
  /** Green minus the other colour of the line through x, y in the direction dx, dy. */
  const difference = remembered((x, y, dx, dy) => {
    const line = sum(
      [-3, 8, -10, 8, -3].map((weight, at) => weight * raw(x + (at - 2) * dx, y + (at - 2) * dy)),
    );
    return line / (colourOf(x, y) === 'G' ? -16 : 16);
  });
  const roughness = (x, y, dx, dy) =>
    Math.abs(difference(x + dx, y + dy, dx, dy) - difference(x - dx, y - dy, dx, dy)) +
    Math.abs(raw(x + dx, y + dy) - raw(x - dx, y - dy)) / 8;
  const weight = remembered((x, y, dx, dy) => {
    const terms = [-1, 0, 1].flatMap((along) =>
      [-1, 0, 1].map((aside) => [
        aside ? 1 : 3,
        roughness(x + along * dx + aside * dy, y + along * dy + aside * dx, dx, dy),
      ]),
    );
    return (weightedMean(terms) + noise) ** -2;
  });
  const minusOwn = remembered((x, y) =>
    weightedMean(
      SIDES.map(([dx, dy]) => [
        weight(x, y, dx, dy) * weight(x + 2 * dx, y + 2 * dy, dx, dy),
        weightedMean([1, 1, 3].map((share, at) => [share, difference(x + at * dx, y + at * dy, dx, dy)])),
      ]),
    ),
  );
  const green = (x, y) => raw(x, y) + (colourOf(x, y) === 'G' ? 0 : minusOwn(x, y));
  const minusOther = remembered((x, y) => {
    const near = sum(CORNERS.map(([dx, dy]) => minusOwn(x + dx, y + dy))) / 4;
    const far =
      sum(CORNERS.map(([dx, dy]) => minusOwn(x + 3 * dx, y + dy) + minusOwn(x + dx, y + 3 * dy))) / 8;
    const alike = weightedMean(
      CORNERS.map(([dx, dy]) => [
        1 / (Math.abs(green(x + dx, y + dy) - green(x, y)) + noise),
        minusOwn(x + dx, y + dy),
      ]),
    );
    return (near + alike) / 2 + (near - far) / 4;
  });
  const minus = (x, y, wanted) => {
    if (colourOf(x, y) !== 'G') return colourOf(x, y) === wanted ? minusOwn(x, y) : minusOther(x, y);
    return weightedMean(
      SIDES.map(([dx, dy]) => [weight(x + dx, y + dy, dx, dy), minus(x + dx, y + dy, wanted)]),
    );
  };
  return (x, y, wanted) => green(x, y) - (wanted === 'G' ? 0 : minus(x, y, wanted));
}

const METHODS = { bilinear, malvar, directional };

/** RGB samples at the depth of the source. */
function demosaicPlainly(samples, { width, height, order, depth }, method) {
  const raw = (x, y) => samples[mirror(y, height) * width + mirror(x, width)];
  const valueAt = METHODS[method](raw, (x, y) => colourAt(order, x, y), depth);
  return Array.from({ length: width * height * 3 }, (_, at) => {
    const pixel = Math.floor(at / 3);
    const value = valueAt(pixel % width, Math.floor(pixel / width), 'RGB'[at % 3]);
    return Math.min(Math.max(Math.round(value), 0), 2 ** depth - 1);
  });
}

module.exports = { randomSamples, pack, mosaicOf, demosaicPlainly };
