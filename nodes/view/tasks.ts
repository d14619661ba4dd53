// What encoder.ts runs on the thread pool.
import { Moved } from '../../lib/common/thread';
import { toGrey8 } from '../../lib/image/convert';
import { develop } from '../../lib/image/develop';
import type { Picture } from '../../lib/image/picture';
import { decodeFile } from '../../lib/inspect/input';
import type { Subject } from '../../lib/inspect/input';
import { Canvas } from '../../lib/inspect/overlay/canvas';
import { Labels } from '../../lib/inspect/overlay/labels';

const QUALITY = 80;
const DIMMED = 0.4;
const FONT_SHARE = 1 / 20;
const SMALLEST_FONT = 11;
const AMBER: [number, number, number] = [255, 194, 71];

/** Scales a picture down to `longestSide`, and encodes it. */
async function toJpeg(subject: Subject, longestSide: number): Promise<Moved<Uint8Array>> {
  const picture = subject instanceof Uint8Array ? await decodeFile(subject) : subject;
  const scale = longestSide / Math.max(picture.width, picture.height);
  const side = (full: number): number => Math.max(Math.round(full * scale), 1);
  const { data } = await develop(picture, {
    output: 'jpeg',
    quality: QUALITY,
    // Scaling down by half hides what the better method adds.
    method: scale <= 0.5 ? 'bilinear' : 'malvar',
    resize: scale < 1 ? { width: side(picture.width), height: side(picture.height) } : undefined,
  });
  return new Moved(data, [data.buffer as ArrayBuffer]);
}

/** A JPEG of the picture in dim grey, with `text` in its corner. */
async function markOld(subject: Subject, text: string): Promise<Moved<Uint8Array>> {
  const picture: Picture = subject instanceof Uint8Array ? await decodeFile(subject) : subject;
  const { width, height } = picture;
  const grey = toGrey8(picture);
  const samples = new Uint8Array(3 * grey.length);
  for (let at = 0; at < samples.length; at++) samples[at] = DIMMED * grey[Math.floor(at / 3)]!;
  const size = Math.max(SMALLEST_FONT, FONT_SHARE * Math.min(width, 2 * height));
  new Labels(new Canvas({ samples, width, height }), size).draw(text, [{ x: 0, y: 0 }], AMBER);
  return toJpeg({ pixels: samples, width, height, pixelFormat: 'RGB8' }, Infinity);
}

export const tasks = { toJpeg, markOld };
