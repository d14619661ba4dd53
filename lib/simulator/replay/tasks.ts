// What playlist.ts runs on the thread pool.
import * as fs from 'node:fs/promises';
import path from 'node:path';
import { about, GigeError } from '../../common/errors';
import { readOrdinaryFile } from '../../common/files';
import { Moved } from '../../common/thread';
import { isRecord, show } from '../../common/values';
import { MAX_FRAME_BYTES } from '../../gvsp/block';
import { PRIVATE_FORMAT } from '../../gvsp/packets';
import type { Geometry } from '../../gvsp/packets';
import { payloadOf } from '../../gvsp/replay-chunk';
import { MAX_FILE_BYTES } from '../../image/decode';
import { imageBytes, pixelFormatByName } from '../../image/pixel-formats';
import { listRecording } from '../../recording/list';
import { isOrdered } from '../../recording/names';
import { openPictureFile } from '../../recording/picture-file';
import type { ReplayPicture } from './feed';

type Fields = Record<string, unknown>;

/** How many levels below a folder without pictures are searched. */
const MAX_DEPTH = 2;

const byName = new Intl.Collator('en', { numeric: true });

/** The folder's pictures or its recording, or if it has neither those of its subfolders, such as `good` and `fail`. */
async function list(folder: string, depth = 0): Promise<string[]> {
  const found = await listRecording(folder);
  // Anyone may name a folder by a day or a verdict, and the folders beside it count as much.
  const isOwn = (file: string): boolean =>
    isOrdered(path.basename(file)) || path.relative(folder, path.dirname(file)) === '';
  if (found.some(isOwn) || depth === MAX_DEPTH) return found;
  const entries = await fs.readdir(folder, { withFileTypes: true }).catch(() => []);
  const names = entries.filter((entry) => entry.isDirectory()).map(({ name }) => name);
  const lists: string[][] = [];
  for (const name of names.filter((each) => !/^\.|^node_modules$/.test(each)).sort(byName.compare)) {
    // One folder that may not be read, such as lost+found, must not hide the others.
    lists.push(await list(path.join(folder, name), depth + 1).catch(() => []));
  }
  return lists.flat();
}

/** A format that is not known keeps its code if that is its name. Otherwise it gets one with the right pixel size. */
function codeOf(name: string, bitsPerPixel: number): number {
  const code = pixelFormatByName(name)?.code ?? (/^0x[\da-f]{1,8}$/i.test(name) ? Number(name) : undefined);
  return code ?? PRIVATE_FORMAT + ((Math.floor(bitsPerPixel) & 0xff) << 16);
}

function geometryOf(frame: Fields, bytes: number): Geometry {
  const [width = 0, height = 0, offsetX = 0, offsetY = 0] = ['width', 'height', 'offsetX', 'offsetY'].map(
    (name) => Number(frame[name]) >>> 0,
  );
  const pixelFormat = codeOf(String(frame.pixelFormat), (8 * bytes) / (width * height));
  if (bytes > 0 && imageBytes(pixelFormat, width, height) === bytes)
    return { pixelFormat, width, height, offsetX, offsetY, paddingX: 0, paddingY: 0 };
  const message = `its ${bytes} bytes are no ${width} x ${height} picture in ${show(frame.pixelFormat)}.`;
  throw new GigeError('GIGE_BAD_FRAME', message);
}

async function layOut(file: string, bytes: Uint8Array): Promise<ReplayPicture> {
  const { pixels, frame: own, components } = await openPictureFile(bytes, { keepsDeepGrey: true });
  const frame: Fields = { ...own, file };
  const geometry = geometryOf(frame, pixels.length);
  const parts = components?.map((part) => ({ pixels: part.pixels, frame: { ...part.frame, file } }));
  const payload = payloadOf(pixels, { frame, components: parts });
  if (payload.length > MAX_FRAME_BYTES)
    throw new GigeError('GIGE_LIMIT', `it has ${payload.length} bytes; the limit is ${MAX_FRAME_BYTES}.`);
  const model =
    isRecord(frame.camera) && typeof frame.camera.model === 'string' ? frame.camera.model : undefined;
  return { payload, imageBytes: pixels.length, geometry, pixelFormat: String(frame.pixelFormat), model };
}

/** The tasks. */
export const tasks = {
  list,

  /** Undefined for a file that has gone since it was listed. An error names the file. */
  async read(file: string): Promise<Moved<ReplayPicture> | undefined> {
    const bytes = await readOrdinaryFile(file, MAX_FILE_BYTES).catch((error: GigeError) => {
      if ((error.cause as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
      throw error;
    });
    if (!bytes) return undefined;
    const picture = await layOut(file, bytes).catch((error: unknown) => Promise.reject(about(file, error)));
    return new Moved(picture, [picture.payload.buffer as ArrayBuffer]);
  },
};
