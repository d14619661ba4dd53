// A drawn part that can lie anywhere, and job folders on the disk.
const fs = require('node:fs');
const path = require('node:path');
const sharp = require('sharp');

const [WIDTH, HEIGHT] = [160, 120];
/** The part turns about this point, which is the centre of `LOCATE`. */
const CENTRE = { x: 79.5, y: 59.5 };
const LOCATE = { x: 48, y: 36, width: 64, height: 48, angle: 180, min: 0.6 };
/** The dark holes of the part, as x, y and radius. */
const HOLES = [
  [64, 50, 6],
  [96, 68, 4],
];

const flat = (level, width = 32, height = 24) => ({
  pixels: Buffer.alloc(width * height, level),
  width,
  height,
  pixelFormat: 'Mono8',
});

/** A grey picture whose level at each pixel is `levelAt(x, y)`. */
function drawn(levelAt, width = WIDTH, height = HEIGHT) {
  const picture = flat(0, width, height);
  for (let at = 0; at < width * height; at++) {
    picture.pixels[at] = Math.round(levelAt(at % width, Math.floor(at / width)));
  }
  return picture;
}

/** A bright plate with two holes and a slot on a dark belt, shifted and then turned clockwise by `angle` degrees. */
function part({ dx = 0, dy = 0, angle = 0, holes = HOLES } = {}) {
  const [cos, sin] = [Math.cos((angle * Math.PI) / 180), Math.sin((angle * Math.PI) / 180)];
  const inside = (depth) => 1 / (1 + Math.exp(-2 * depth));
  return drawn((column, row) => {
    const [u, v] = [column - CENTRE.x - dx, row - CENTRE.y - dy];
    const [x, y] = [CENTRE.x + cos * u + sin * v, CENTRE.y - sin * u + cos * v];
    const cuts = holes.map(([atX, atY, radius]) => Math.hypot(x - atX, y - atY) - radius);
    const slot = Math.max(Math.abs(x - 92) - 9, Math.abs(y - 48) - 2);
    return (
      40 + 160 * inside(Math.min(27 - Math.abs(x - CENTRE.x), 19 - Math.abs(y - CENTRE.y), slot, ...cuts))
    );
  });
}

function encoded({ pixels, width, height }, format = 'png') {
  return sharp(pixels, { raw: { width, height, channels: 1 } })
    .toColourspace('b-w')
    .toFormat(format)
    .toBuffer();
}

/** Writes a job as a user would. `job` is text, bytes, or keys beside the version; `good` maps names to pictures or bytes. */
async function putJob(folder, job, good = {}) {
  fs.mkdirSync(folder, { recursive: true });
  const isRaw = typeof job === 'string' || Buffer.isBuffer(job);
  fs.writeFileSync(path.join(folder, 'job.json'), isRaw ? job : JSON.stringify({ version: 1, ...job }));
  for (const [name, picture] of Object.entries(good)) {
    fs.mkdirSync(path.join(folder, 'good'), { recursive: true });
    const bytes = picture.pixels
      ? await encoded(picture, path.extname(name).slice(1).toLowerCase())
      : picture;
    fs.writeFileSync(path.join(folder, 'good', name), bytes);
  }
  return folder;
}

/** The bytes of every file under a folder, by path. */
function snapshot(folder) {
  const names = fs.readdirSync(folder, { recursive: true }).sort();
  const files = names.filter((name) => fs.statSync(path.join(folder, name)).isFile());
  return Object.fromEntries(files.map((name) => [name, fs.readFileSync(path.join(folder, name))]));
}

module.exports = { CENTRE, drawn, encoded, flat, HOLES, LOCATE, part, putJob, snapshot };
