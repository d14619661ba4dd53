// Pictures that stand still, and the calls that name them. The browser keeps the files that the user has chosen or
// added, so that neither a lost connection nor a restart of Node-RED loses them.
import { GigeError } from '../../../lib/common/errors';
import type { Preview } from '../../admin/replies';
import { call } from '../../editor';
import { MAX_PICTURE_BYTES } from '../replies';
import type { MissingReply, PictureAddress } from '../replies';

/** A picture that the dialog can show, judge and teach from. */
export interface Still {
  name: string;
  address: PictureAddress;
  /** The file, if it is the browser that has it. */
  blob?: Blob;
}

/** An id that no other dialog has. `crypto.randomUUID` is missing from pages that come over plain HTTP. */
export function freshId(): string {
  return Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(36)).join('');
}

/** A picture file that the browser has. */
export function stillOfBlob(name: string, blob: Blob): Still {
  return { name, blob, address: { upload: freshId() } };
}

/** The very picture, without the newest frame to stand in for it. */
export function exactly(still: Still): Still {
  const { address } = still;
  return 'strip' in address
    ? { ...still, address: { strip: address.strip, sequence: address.sequence } }
    : still;
}

/** Equal for two stills that are the same picture. */
export function keyOf({ address }: Still): string {
  return JSON.stringify(address);
}

async function upload(id: string, { name, blob }: Still): Promise<void> {
  // The runtime refuses it too, but a browser that is still sending would not hear why.
  if (blob && blob.size > MAX_PICTURE_BYTES) {
    throw new GigeError('GIGE_LIMIT', `${name} is larger than ${MAX_PICTURE_BYTES / 2 ** 20} MB.`);
  }
  await call('POST', `inspect/uploads/${id}?${$.param({ name })}`, blob);
}

/** Calls the route `inspect/<path>`, and sends those of `stills` that it asks for. */
export async function ask<Reply extends object>(path: string, body: object, stills: Still[]): Promise<Reply> {
  // Sending some may push others out of the runtime's memory, which a further round repairs.
  for (let round = 0; round < 4; round++) {
    const reply = await call<Reply | MissingReply>('POST', `inspect/${path}`, body);
    if (!('missing' in reply)) return reply;
    for (const id of reply.missing) {
      const still = stills.find(({ address }) => 'upload' in address && address.upload === id);
      if (still) await upload(id, still);
    }
  }
  throw new Error('the pictures from this browser do not fit in the memory that Node-RED keeps for them.');
}

/** The picture as a JPEG, with its size. */
export function previewOf(still: Still, size: 'thumbnail' | 'full'): Promise<Preview> {
  return ask<Preview>('picture', { picture: still.address, size }, [still]);
}

/** The same picture, such that it lasts. A frame soon leaves its strip, so the browser takes a lossless copy. */
export async function lasting(still: Still): Promise<Still> {
  if (!('strip' in still.address)) return still;
  const { png } = await ask<{ png: string }>('frame', { picture: still.address }, []);
  return stillOfBlob(still.name, await (await fetch(`data:image/png;base64,${png}`)).blob());
}
