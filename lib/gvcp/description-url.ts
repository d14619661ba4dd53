import { GigeError } from '../common/errors';
import { show } from '../common/values';

interface FileLocation {
  name: string;
  address: number;
  length: number;
}

const LOCAL_URL =
  /^local\s*:\s*\/*([^;]*);\s*(?:0x)?([\da-f]{1,16})\s*;\s*(?:0x)?([\da-f]{1,16})\s*(?:\?.*)?$/i;

/** Parses the URL of a camera's XML. It must point into the camera, or the camera could choose what we open. */
export function parseDescriptionUrl(url: string, maxBytes: number): FileLocation {
  const refuse = (why: string): GigeError =>
    new GigeError(
      'GIGE_BAD_DESCRIPTION',
      `the camera's XML URL ${show(url)} ${why}. Get the file from the vendor and name it as the XML file.`,
    );
  if (/^\s*(file|https?|ftp)\s*:/i.test(url)) throw refuse('points outside the camera and is not followed');
  const [, name, address, length] = LOCAL_URL.exec(url.trim()) ?? [];
  if (name === undefined || !address || !length) throw refuse('is not of the form Local:name;address;length');

  const location = { name: name.trim(), address: parseInt(address, 16), length: parseInt(length, 16) };
  if (location.length === 0) throw refuse('names an empty file');
  if (location.length > maxBytes) {
    const message = `the camera's XML has ${location.length} bytes; the limit is ${maxBytes}.`;
    throw new GigeError('GIGE_LIMIT', message);
  }
  return location;
}
