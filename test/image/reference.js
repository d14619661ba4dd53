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
    let sum = 0;
    let total = 0;
    filter.forEach((row, dy) =>
      row.forEach((weight, dx) => {
        sum += weight * raw(x + dx - reach, y + dy - reach);
        total += weight;
      }),
    );
    return sum / total;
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

const METHODS = { bilinear, malvar };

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
