// Grey pictures of shapes whose sizes are known exactly.
const SAMPLES = 55;
/** With SAMPLES, its neighbour in Fibonacci's series, it spreads the samples evenly over a pixel. */
const STRIDE = 34;

function coverage(isInside, x, y) {
  const corners = [-0.6, 0.6].flatMap((right) => [-0.6, 0.6].map((down) => isInside(x + right, y + down)));
  const middle = isInside(x, y);
  if (corners.every((corner) => corner === middle)) return Number(middle);
  let count = 0;
  for (let i = 0; i < SAMPLES; i++) {
    count += isInside(x + (i + 0.5) / SAMPLES - 0.5, y + (((i * STRIDE) % SAMPLES) + 0.5) / SAMPLES - 0.5);
  }
  return count / SAMPLES;
}

function blurred(values, step, passes) {
  for (let pass = 0; pass < passes; pass++) {
    values = values.map(
      (value, at, all) => ((all[at - step] ?? value) + 2 * value + (all[at + step] ?? value)) / 4,
    );
  }
  return values;
}

/**
 * A Mono8 picture, which is also a plane, of where `isInside(x, y)` holds. Its arguments are measured from `centre`
 * and turned by `angle` degrees. `blur` and `noise` are standard deviations; `shading` dims the right side.
 */
function paint(isInside, options = {}) {
  const { width = 160, height = 160, centre = { x: 80.3, y: 79.6 }, angle = 0 } = options;
  const { inside = 200, outside = 50, blur = 1, noise = 2, shading = 0 } = options;
  const [cos, sin] = [Math.cos((angle * Math.PI) / 180), Math.sin((angle * Math.PI) / 180)];
  const turned = (x, y) => isInside(cos * x + sin * y, cos * y - sin * x);
  const sharp = new Float32Array(width * height).map((_, at) =>
    coverage(turned, (at % width) - centre.x, Math.floor(at / width) - centre.y),
  );
  const passes = Math.round(2 * blur ** 2);
  let state = 1;
  const random = () => (state = (state * 48271) % 2147483647) / 2147483647 - 0.5;
  const levels = Uint8ClampedArray.from(blurred(blurred(sharp, 1, passes), width, passes), (share, at) => {
    const light = 1 - (shading * (at % width)) / width;
    return (outside + (inside - outside) * share) * light + 2 * noise * (random() + random() + random());
  });
  const samples = new Uint8Array(levels.buffer);
  return { samples, pixels: samples, width, height, pixelFormat: 'Mono8' };
}

/** The shape of a disc. */
function disc(diameter, left = 0, top = 0) {
  return (x, y) => (x - left) ** 2 + (y - top) ** 2 < diameter ** 2 / 4;
}

/** The shape of a chessboard's dark squares, by its inner corners. */
function chessboard(columns, rows, square) {
  return (x, y) => {
    const [u, v] = [Math.floor(x / square + (columns + 1) / 2), Math.floor(y / square + (rows + 1) / 2)];
    return u >= 0 && u <= columns && v >= 0 && v <= rows && (u + v) % 2 === 0;
  };
}

module.exports = { paint, disc, chessboard };
