// Stores the outlines of Roboto for overlays, since edge boxes often have no font installed.
const fs = require('node:fs');
const path = require('node:path');
const opentype = require('opentype.js');
const { root } = require('./sources');

const source = path.dirname(require.resolve('@fontsource/roboto/package.json'));
const target = path.join(root, 'dist', 'lib', 'inspect', 'overlay');
const ALPHABETS = ['latin', 'latin-ext', 'greek', 'cyrillic'];
const UNITS_PER_EM = 256;
/** A curve is stored as straight lines to these points along it. */
const CURVE_STEPS = [1 / 3, 2 / 3, 1];

/** @returns {number[][]} closed polygons as x, y, x, y, ..., with y downwards from the baseline */
function polygonsOf(glyph) {
  const polygons = [];
  for (const { type, x, y, x1, y1 } of glyph.getPath(0, 0, UNITS_PER_EM).commands) {
    if (type === 'M') polygons.push([x, y]);
    if (type === 'L') polygons.at(-1).push(x, y);
    if (type !== 'Q') continue;
    const [x0, y0] = polygons.at(-1).slice(-2);
    for (const t of CURVE_STEPS) {
      const along = (start, control, end) => (1 - t) ** 2 * start + 2 * t * (1 - t) * control + t ** 2 * end;
      polygons.at(-1).push(along(x0, x1, x), along(y0, y1, y));
    }
  }
  return polygons.map((polygon) => polygon.map(Math.round));
}

function buildFont() {
  const glyphs = {};
  for (const alphabet of ALPHABETS) {
    const file = fs.readFileSync(path.join(source, 'files', `roboto-${alphabet}-500-normal.woff`));
    const font = opentype.parse(new Uint8Array(file).buffer);
    for (const code of Object.keys(font.tables.cmap.glyphIndexMap)) {
      const glyph = font.charToGlyph(String.fromCodePoint(code));
      const advance = Math.round((glyph.advanceWidth * UNITS_PER_EM) / font.unitsPerEm);
      glyphs[String.fromCodePoint(code)] = { advance, polygons: polygonsOf(glyph) };
    }
  }
  fs.mkdirSync(target, { recursive: true });
  fs.writeFileSync(path.join(target, 'font.json'), JSON.stringify({ unitsPerEm: UNITS_PER_EM, glyphs }));
  fs.copyFileSync(path.join(source, 'LICENSE'), path.join(target, 'font-licence.txt'));
}

module.exports = { buildFont };
