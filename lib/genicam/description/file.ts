import { inflateRawSync } from 'node:zlib';
import { unzipSync } from 'fflate';
import type { UnzipFileInfo } from 'fflate';
import { unicodeEncodingOf } from '../../common/encoding';
import { GigeError, messageOf } from '../../common/errors';
import { show } from '../../common/values';
import { MAX_DESCRIPTION_BYTES, overLimit } from '../limits';

const ZIP_ENTRY_SIGNATURE = 0x04034b50;
const ZIP_ENTRY_HEADER_BYTES = 30;
const DEFLATED = 8;
const MAX_ZIP_ENTRIES = 1000;

const tooLarge = (what: string): GigeError =>
  overLimit(`the ${what} is larger than`, MAX_DESCRIPTION_BYTES, 'bytes');

/** Inflates up to the limit only, since the size that a zip declares may be false. */
function inflate(packed: Buffer, declaredBytes: number): Buffer {
  try {
    const bytes = inflateRawSync(packed, { maxOutputLength: MAX_DESCRIPTION_BYTES });
    if (bytes.length === declaredBytes) return bytes;
    throw new Error(`it holds ${bytes.length} bytes instead of ${declaredBytes}`);
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE' ? tooLarge('unzipped XML') : error;
  }
}

function unzip(zip: Buffer): Buffer {
  const entries: UnzipFileInfo[] = [];
  // The filter only lists the entries: fflate would inflate one to its end, however long that takes.
  unzipSync(zip, {
    filter(entry) {
      if (entries.push(entry) > MAX_ZIP_ENTRIES) throw new Error('it has too many entries');
      return false;
    },
  });
  const files = entries.filter(({ name }) => !name.endsWith('/') && !name.startsWith('__MACOSX/'));
  const file = files.find(({ name }) => /\.xml$/i.test(name)) ?? files[0];
  if (!file) throw new Error('it holds no file');
  if (file.originalSize > MAX_DESCRIPTION_BYTES) throw tooLarge('unzipped XML');

  let at = 0;
  for (const entry of entries) {
    at = zip.indexOf('PK\x03\x04', at, 'latin1');
    if (at < 0) break;
    const start = at + ZIP_ENTRY_HEADER_BYTES + zip.readUInt16LE(at + 26) + zip.readUInt16LE(at + 28);
    at = start + entry.size;
    if (entry !== file) continue;
    const packed = zip.subarray(start, at);
    if (file.compression === DEFLATED) return inflate(packed, file.originalSize);
    if (file.compression === 0) return packed;
    throw new Error(`it uses compression method ${file.compression}`);
  }
  throw new Error(`${show(file.name)} is missing`);
}

function decode(bytes: Buffer): string {
  const marked = unicodeEncodingOf(bytes);
  if (marked !== 'utf-8') return new TextDecoder(marked).decode(bytes).replace(/\0[^]*/, '');
  // Cameras pad the file to whole words, or to a whole flash page.
  const end = bytes.lastIndexOf('>');
  const text = bytes.subarray(0, end < 0 ? undefined : end + 1);
  try {
    // Valid UTF-8 is taken as such whatever the declaration says, because that is often stale.
    return new TextDecoder('utf-8', { fatal: true }).decode(text);
  } catch {
    const declared = /encoding\s*=\s*["'](?!utf)([\w-]+)/i.exec(text.toString('latin1', 0, 200))?.[1];
    try {
      return new TextDecoder(declared ?? 'windows-1252').decode(text);
    } catch {
      return text.toString('latin1');
    }
  }
}

/** Returns the XML text of a camera's file, which may be zipped and in any encoding. */
export function xmlTextOf(file: Uint8Array): string {
  if (file.length > MAX_DESCRIPTION_BYTES) throw tooLarge('XML file');
  let bytes: Buffer = Buffer.from(file.buffer, file.byteOffset, file.length);
  if (bytes.length >= 4 && bytes.readUInt32LE(0) === ZIP_ENTRY_SIGNATURE) {
    try {
      bytes = unzip(bytes);
    } catch (error) {
      if (error instanceof GigeError) throw error;
      throw new GigeError('GIGE_BAD_DESCRIPTION', `the zipped XML is damaged: ${messageOf(error)}.`);
    }
  }
  return decode(bytes);
}
