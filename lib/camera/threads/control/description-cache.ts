import { readFile, stat } from 'node:fs/promises';
import { about, GigeError, isLinkError, messageOf } from '../../../common/errors';
import { MAX_DESCRIPTION_BYTES, parseDescription } from '../../../genicam';
import type { Description } from '../../../genicam';
import { decodeText, Register, URL_BYTES } from '../../../gvcp/bootstrap';
import type { Identity } from '../../../gvcp/bootstrap';
import { parseDescriptionUrl } from '../../../gvcp/description-url';
import type { Memory } from '../../../gvcp/memory';

/** Loads a camera's GenICam description, and keeps it for the next connect. */
export class DescriptionCache {
  private last?: { key: string; description: Promise<Description> };

  async fromCamera(memory: Memory, { vendor, model, version }: Identity): Promise<Description> {
    let firstError: unknown;
    for (const register of [Register.FirstUrl, Register.SecondUrl]) {
      try {
        const url = decodeText(await memory.read(register, URL_BYTES));
        const { address, length } = parseDescriptionUrl(url, MAX_DESCRIPTION_BYTES);
        return await this.load([vendor, model, version, url], () => memory.read(address, length));
      } catch (error) {
        if (isLinkError(error)) throw error;
        firstError ??= error;
      }
    }
    throw firstError;
  }

  async fromFile(path: string): Promise<Description> {
    try {
      const file = await stat(path);
      if (!file.isFile()) throw new Error('it is not a file');
      if (file.size > MAX_DESCRIPTION_BYTES) {
        throw new GigeError(
          'GIGE_LIMIT',
          `it has ${file.size} bytes; the limit is ${MAX_DESCRIPTION_BYTES}.`,
        );
      }
      return await this.load([path, file.size, file.mtimeMs], () => readFile(path));
    } catch (error) {
      if (error instanceof GigeError) throw about(`XML file ${path}`, error);
      throw new GigeError('GIGE_BAD_OPTION', `cannot read the XML file ${path}: ${messageOf(error)}.`);
    }
  }

  /** A file that does not parse is remembered too, or every attempt to connect would download it. */
  private async load(parts: unknown[], read: () => Promise<Buffer>): Promise<Description> {
    const key = JSON.stringify(parts);
    if (this.last?.key !== key) {
      const bytes = await read();
      this.last = { key, description: Promise.resolve(bytes).then(parseDescription) };
    }
    return this.last.description;
  }
}
