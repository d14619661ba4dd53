// Draws an inspection on its picture. It has its own font, because edge boxes often have none installed.
import { toRgb8 } from '../image/convert';
import { loadSharp } from '../image/load-sharp';
import type { Picture, Plane, Rectangle } from '../image/picture';
import type { Colour } from './fields';
import { formatValue } from './format-value';
import type { Inspection } from './judge';
import { rectangleOf } from './regions';
import type { Region } from './regions';

interface Canvas extends Plane {
  samples: Buffer;
}

const GREEN: Colour = [0, 210, 90];
const RED: Colour = [255, 60, 50];
const BLACK: Colour = [0, 0, 0];
const JPEG_QUALITY = 85;
const JPEG_MAX_SIDE = 65_500;
/** Lines and letters get one pixel thicker for every this many pixels of the picture's longer side. */
const PIXELS_PER_STEP = 330;

/** A font of three by five pixels. After each character, each octal digit is one row, from the top. */
const GLYPHS: Record<string, string> = Object.fromEntries(
  (
    'A25755 B65656 C34443 D65556 E74647 F74644 G34553 H55755 I72227 J11152 K55655 L44447 M57755 N65555 ' +
    'O25552 P65644 Q25563 R65655 S34216 T72222 U55557 V55552 W55775 X55255 Y55222 Z71247 075557 126227 ' +
    '271747 371317 455711 574717 674757 771122 875757 975717 .00002 -00700 _00007 ?61202'
  )
    .split(' ')
    .map((entry) => [entry.charAt(0), entry.slice(1)]),
);

function fill(canvas: Canvas, { x, y, width, height }: Rectangle, colour: Colour): void {
  const [left, right] = [Math.max(0, x), Math.min(canvas.width, x + width)];
  const pixel = Uint8Array.from(colour);
  for (let row = Math.max(0, y); row < Math.min(canvas.height, y + height) && left < right; row++) {
    canvas.samples.fill(pixel, (row * canvas.width + left) * 3, (row * canvas.width + right) * 3);
  }
}

function outline(canvas: Canvas, { x, y, width, height }: Rectangle, step: number, colour: Colour): void {
  fill(canvas, { x, y, width, height: step }, colour);
  fill(canvas, { x, y: y + height - step, width, height: step }, colour);
  fill(canvas, { x, y, width: step, height }, colour);
  fill(canvas, { x: x + width - step, y, width: step, height }, colour);
}

/** Draws a label above `place`, moved as far as needed to stay inside the picture. */
function label(canvas: Canvas, place: Rectangle, text: string, step: number, colour: Colour): void {
  const visible = text.slice(0, canvas.width / step);
  const withoutAccents = visible.normalize('NFD').replace(/\p{M}/gu, '');
  const letters = [...withoutAccents.toUpperCase()];
  const [width, height] = [(letters.length * 4 + 1) * step, 7 * step];
  const x = Math.max(0, Math.min(place.x, canvas.width - width));
  const y = Math.max(0, Math.min(place.y, canvas.height) - height);
  fill(canvas, { x, y, width, height }, colour);
  letters.forEach((letter, index) => {
    const rows = letter === ' ' ? '' : (GLYPHS[letter] ?? GLYPHS['?']!);
    [...rows].forEach((digit, row) => {
      for (const column of [0, 1, 2].filter((bit) => Number(digit) & (4 >> bit))) {
        const dot = { x: x + (index * 4 + column + 1) * step, y: y + (row + 1) * step };
        fill(canvas, { ...dot, width: step, height: step }, BLACK);
      }
    });
  });
}

/** Returns the picture as a JPEG, with passed regions in green and failed ones in red. */
export function annotate(picture: Picture, regions: Region[], inspection: Inspection): Promise<Buffer> {
  const { width, height } = picture;
  const canvas = { samples: toRgb8(picture), width, height };
  const step = Math.max(1, Math.round(Math.max(width, height) / PIXELS_PER_STEP));
  // What failed is drawn last, so that nothing covers it.
  const hasFailed = ({ name }: Region): number => Number(inspection.failed.includes(name));
  for (const region of regions.toSorted((a, b) => hasFailed(a) - hasFailed(b))) {
    const { value, pass, blobs = [] } = inspection.regions[region.name]!;
    const [place, colour] = [rectangleOf(region, picture), pass ? GREEN : RED];
    outline(canvas, place, step, colour);
    for (const blob of blobs) {
      const [x, y] = [Math.round(blob.x - step / 2), Math.round(blob.y - step / 2)];
      fill(canvas, { x: x - 2 * step, y, width: 5 * step, height: step }, colour);
      fill(canvas, { x, y: y - 2 * step, width: step, height: 5 * step }, colour);
    }
    label(canvas, place, `${region.name} ${formatValue(value)}`, step, colour);
  }
  const image = loadSharp()(canvas.samples, { raw: { width, height, channels: 3 } });
  if (Math.max(width, height) > JPEG_MAX_SIDE) image.resize(JPEG_MAX_SIDE, JPEG_MAX_SIDE, { fit: 'inside' });
  // Optimal Huffman tables would hold the whole picture a second time, at twice its size.
  return image.jpeg({ quality: JPEG_QUALITY, chromaSubsampling: '4:4:4', optimiseCoding: false }).toBuffer();
}
