// The picture files that can be inspected: ordinary ones, and recorded frames.
import { about } from '../common/errors';
import { readOrdinaryFile } from '../common/files';
import { MAX_FILE_BYTES } from '../image/decode';
import { checkPicture } from '../image/picture';
import type { Picture } from '../image/picture';
import { openPictureFile } from '../recording/picture-file';

/** What can be inspected: a picture in any pixel format, or the bytes of a picture file. */
export type Subject = Picture | Uint8Array;

/** Decodes a picture file. A recorded frame comes in the pixel format in which the camera sent it. */
export async function decodeFile(bytes: Uint8Array): Promise<Picture> {
  const { pixels: samples, frame, isRecorded } = await openPictureFile(bytes);
  const { pixels, width, height, pixelFormat } = checkPicture(samples, frame);
  // Callers move the pixels to another thread, and those of a recorded frame may share their memory.
  return { pixels: isRecorded ? new Uint8Array(pixels) : pixels, width, height, pixelFormat };
}

/** Reads and decodes a picture file. An error names it. */
export async function readPicture(file: string): Promise<Picture> {
  return decodeFile(await readOrdinaryFile(file, MAX_FILE_BYTES)).catch((error: unknown) => {
    throw about(file, error);
  });
}
