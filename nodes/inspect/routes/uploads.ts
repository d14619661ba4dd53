import { GigeError } from '../../../lib/common/errors';
import { isPictureFile } from '../../../lib/inspect';
import { MAX_UPLOADED_BYTES } from '../replies';

/** What a file costs beside its bytes, so that a flood of tiny ones is bounded too. */
const ENTRY_BYTES = 32_768;

interface Upload {
  name: string;
  bytes: Uint8Array;
}

/** Copies of the picture files that browsers hold. Those used longest ago make room, and are sent again if needed. */
export class Uploads {
  private readonly files = new Map<string, Upload>();

  add(id: string, { name, bytes }: Upload): void {
    if (!isPictureFile(bytes))
      throw new GigeError('GIGE_BAD_FRAME', `${name} is no JPEG, PNG, WebP, TIFF or BMP file.`);
    this.files.delete(id);
    this.files.set(id, { name, bytes });
    let total = [...this.files.values()].reduce((sum, file) => sum + file.bytes.length + ENTRY_BYTES, 0);
    for (const [oldest, file] of this.files) {
      if (total <= MAX_UPLOADED_BYTES) return;
      this.files.delete(oldest);
      total -= file.bytes.length + ENTRY_BYTES;
    }
  }

  get(id: string): Upload | undefined {
    const file = this.files.get(id);
    if (this.files.delete(id)) this.files.set(id, file!);
    return file;
  }
}
