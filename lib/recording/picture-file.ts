// Opens any picture file as a frame, whether it was recorded or not.
import { decodePicture } from '../image/decode';
import { readRecorded } from './format';
import type { Recorded, RecordedPart } from './format';

/** Each level costs a pass over the whole file. */
const MAX_NESTING = 8;

/** A picture file as a raw frame. */
export interface OpenedFile extends RecordedPart<Uint8Array> {
  components?: RecordedPart<Uint8Array>[];
  isRecorded: boolean;
}

/** A flow may read a recorded file and record that file again. The camera's frame is then the innermost. */
async function innermost(bytes: Uint8Array, depth = 0): Promise<Recorded | undefined> {
  const recorded = await readRecorded(bytes);
  if (recorded?.frame.encoding === undefined || depth === MAX_NESTING) return recorded;
  return (await innermost(recorded.pixels, depth + 1)) ?? recorded;
}

/** A recorded raw frame comes as the camera sent it. All else is decoded, as `decodePicture` does with `options`. */
export async function openPictureFile(
  bytes: Uint8Array,
  options?: Parameters<typeof decodePicture>[1],
): Promise<OpenedFile> {
  const recorded = await innermost(bytes);
  const { encoding, ...frame } = recorded?.frame ?? {};
  const { components } = recorded ?? {};
  if (recorded && encoding === undefined)
    return { pixels: recorded.pixels, frame, components, isRecorded: true };
  const { pixels, ...geometry } = await decodePicture(recorded?.pixels ?? bytes, options);
  return { pixels, frame: { ...frame, ...geometry }, components, isRecorded: recorded !== undefined };
}
