// Pictures of a bracket on a belt and of a chessboard, for the tests and the screenshots of the job's tray.
const fs = require('node:fs');
const path = require('node:path');
const sharp = require('sharp');
const { prepareZXingModule, writeBarcode } = require('zxing-wasm/writer');

const SIZE = { width: 480, height: 360 };

/** A PNG. Unshifted, the bracket spans 140 to 340 by 120 to 240, and its bore lies at 200, 180. */
function drawPart({ x = 0, y = 0, angle = 0, bore = 48, shade = 0, isScratched = false } = {}) {
  const grey = (level) => `rgb(${level + shade},${level + shade + 4},${level + shade + 10})`;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${SIZE.width}" height="${SIZE.height}">
    <rect width="100%" height="100%" fill="#23272b"/>
    <g transform="translate(${240 + x} ${180 + y}) rotate(${angle})">
      <path d="M-88 -60H64L100 -24V48q0 12 -12 12H-88q-12 0 -12 -12V-48q0 -12 12 -12z" fill="${grey(176)}"/>
      <circle cx="-40" r="${bore / 2}" fill="#23272b"/>
      <rect x="22" y="24" width="60" height="16" rx="8" fill="#23272b"/>
      <path d="M18 -42h30v8h-22v18h-8z" fill="${grey(96)}"/>
      ${isScratched ? '<path d="M14 8l50 -14" stroke="#444" stroke-width="4"/>' : ''}
    </g></svg>`;
  return sharp(Buffer.from(svg)).removeAlpha().png().toBuffer();
}

/** The `number`th of an endless series of good parts, which differ a little and lie anywhere. The first lies straight. */
function goodPart(number) {
  const wobble = (speed) => Math.sin(number * speed);
  return {
    x: 50 * wobble(1.7),
    y: 30 * wobble(2.3),
    angle: (number * 47) % 360,
    bore: 48 + 0.3 * wobble(5.1),
    shade: Math.round(5 * wobble(3.3)),
  };
}

/** Writes a picture for each of `parts` into `folder`, and gives their paths. */
async function writeParts(folder, parts) {
  fs.mkdirSync(folder, { recursive: true });
  const files = parts.map((_, index) => path.join(folder, `${path.basename(folder)}-${index + 1}.png`));
  for (const [index, file] of files.entries()) fs.writeFileSync(file, await drawPart(parts[index]));
  return files;
}

/** A chessboard of 9 x 6 inner corners with squares of 25 pixels, and to its right a QR code that says `text`. */
async function drawBoardAndCode(text) {
  const wasmBinary = fs.readFileSync(require.resolve('zxing-wasm/writer/zxing_writer.wasm'));
  prepareZXingModule({ overrides: { wasmBinary } });
  const { data, width, height } = (await writeBarcode(text, { format: 'QRCode' })).symbol;
  const squares = (columns, rows, isDark) =>
    Array.from({ length: columns * rows }, (_, at) => [at % columns, Math.floor(at / columns)])
      .map(([x, y]) => (isDark(x, y) ? `M${x} ${y}h1v1h-1z` : ''))
      .join('');
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${SIZE.width}" height="${SIZE.height}">
    <rect width="100%" height="100%" fill="#eee"/>
    <path transform="translate(45 80) rotate(4) scale(25)" d="${squares(10, 7, (x, y) => (x + y) % 2)}"/>
    <path transform="translate(340 130) scale(4)" d="${squares(width, height, (x, y) => data[y * width + x] < 128)}"/>
    </svg>`;
  return sharp(Buffer.from(svg)).removeAlpha().blur(0.6).png().toBuffer();
}

module.exports = { SIZE, drawBoardAndCode, drawPart, goodPart, writeParts };
