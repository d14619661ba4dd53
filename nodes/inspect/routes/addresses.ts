// Finds the pictures that a request names.
import * as fs from 'node:fs/promises';
import path from 'node:path';
import type { NodeAPI } from 'node-red';
import { GigeError } from '../../../lib/common/errors';
import { failOn, readOrdinaryFile } from '../../../lib/common/files';
import { isRecord, show } from '../../../lib/common/values';
import type { Picture } from '../../../lib/image';
import { jobFolder } from '../../../lib/inspect';
import type { GoodPicture, Subject } from '../../../lib/inspect';
import { GOOD_FOLDER } from '../../../lib/inspect/job/layout';
import { MAX_GOOD_PICTURES, stampOf } from '../../../lib/inspect/job/store';
import { frameInStrip, pictureOf } from '../../admin';
import { jobsFolder } from '../jobs';
import { MAX_PICTURE_BYTES } from '../replies';
import type { MissingReply } from '../replies';
import type { Uploads } from './uploads';

type Address = Record<string, unknown>;

const badAddress = (given: unknown): GigeError =>
  new GigeError('GIGE_BAD_OPTION', `${show(given)} does not name a picture.`);

/** The frame that a `FrameAddress` names. */
export function frameAt(RED: NodeAPI, { strip, sequence, source }: Address): Picture {
  const picture = frameInStrip(strip, sequence) ?? (strip && !source ? undefined : pictureOf(RED, source));
  if (picture) return picture;
  throw new GigeError('GIGE_NO_IMAGE', 'this frame is no longer kept. Choose a newer one.');
}

/** The addresses in a request's list of good pictures. */
export function goodAddresses({ good = [] }: Address): Address[] {
  if (Array.isArray(good) && good.length <= MAX_GOOD_PICTURES && good.every(isRecord)) return good;
  throw new GigeError('GIGE_BAD_OPTION', `good must be a list of at most ${MAX_GOOD_PICTURES} pictures.`);
}

/** Reads `PictureAddress`es. It opens any file that they name, so it is only for routes that need write permission. */
export class Addresses {
  constructor(
    private readonly RED: NodeAPI,
    private readonly uploads: Uploads,
  ) {}

  /** The reply that asks the browser for those of its files that are not here. */
  missing(addresses: unknown[]): MissingReply | undefined {
    const ids = addresses
      .filter(isRecord)
      .flatMap(({ upload }) => (typeof upload === 'string' ? upload : []));
    const missing = ids.filter((id) => !this.uploads.get(id));
    return missing.length > 0 ? { missing } : undefined;
  }

  /** A picture to learn from. A file on the disk is not read yet. */
  async good(address: Address): Promise<GoodPicture> {
    const upload = typeof address.upload === 'string' && this.uploads.get(address.upload);
    if (upload) return { file: upload.name, key: String(address.upload), bytes: upload.bytes };
    const file = await this.fileAt(address);
    const stats = await fs.stat(file, { bigint: true }).catch((cause) => failOn('read', file, cause));
    return { file, key: stampOf(stats) };
  }

  /** A frame or the bytes of a file, with what an error should call it. */
  async subject(address: unknown): Promise<{ subject: Subject; name: string }> {
    if (!isRecord(address)) throw badAddress(address);
    if ('strip' in address) return { subject: frameAt(this.RED, address), name: 'the frame' };
    const { file, bytes } = await this.good(address);
    return { subject: bytes ?? (await readOrdinaryFile(file, MAX_PICTURE_BYTES)), name: file };
  }

  private async fileAt(address: Address): Promise<string> {
    const { file, job, good } = address;
    if (typeof file === 'string' && path.isAbsolute(file)) return file;
    if (typeof good !== 'string' || /[/\\]|^\./.test(good)) throw badAddress(address);
    return path.join(await jobFolder(jobsFolder(this.RED), job), GOOD_FOLDER, good);
  }
}
