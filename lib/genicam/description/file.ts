// From the bytes that a camera serves to XML text.
import { Inflate, unzipSync } from 'fflate';
import type { UnzipFileInfo } from 'fflate';
import { unicodeEncodingOf } from '../../common/encoding';
import { GigeError, messageOf } from '../../common/errors';
import { show } from '../../common/values';
import { MAX_DESCRIPTION_BYTES } from '../limits';

const ZIP_ENTRY_SIGNATURE = 0x04034b50;
const ZIP_ENTRY_HEADER_BYTES = 30;
const DEFLATED = 8;
/** Deflate expands about a thousand times at most, so this overshoots the limit by 4 MB or less. */
const INFLATE_STEP_BYTES = 4096;
const MAX_ZIP_ENTRIES = 1000;

function checkSize(what: string, bytes: number): void {
  if (bytes <= MAX_DESCRIPTION_BYTES) return;
  throw new GigeError(
    'GIGE_LIMIT',
    `the ${what} is larger than the limit of ${MAX_DESCRIPTION_BYTES} bytes.`,
  );
}

/** In steps, since the size that a zip declares may be a lie. */
function inflate(packed: Uint8Array, expectedBytes: number): Buffer {
  const parts: Uint8Array[] = [];
  let total = 0;
  const stream = new Inflate((part) => {
    total += part.length;
    checkSize('unzipped XML', total);
    parts.push(part);
  });
  for (let at = 0; at < packed.length; at += INFLATE_STEP_BYTES) {
    stream.push(packed.subarray(at, at + INFLATE_STEP_BYTES), at + INFLATE_STEP_BYTES >= packed.length);
  }
  if (total !== expectedBytes) throw new Error(`it holds ${total} bytes instead of ${expectedBytes}`);
  return Buffer.concat(parts);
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
  checkSize('unzipped XML', file.originalSize);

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
  // A camera serves whole words, or its whole flash page.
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

export function xmlTextOf(file: Uint8Array): string {
  checkSize('XML file', file.length);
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
