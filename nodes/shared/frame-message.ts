// Finds the frame in a message.
import { GigeError } from '../../lib/common/errors';
import { isRecord, show } from '../../lib/common/values';
import { isPictureFile } from '../../lib/image/decode';
import { checkPicture } from '../../lib/image/picture';
import type { Picture } from '../../lib/image/picture';
import type { Subject } from '../../lib/inspect';

/** msg.frame. Frames that we did not make may lack any field. */
export type FrameFields = Record<string, unknown>;

/** The properties of a message that may carry a frame. */
export interface FrameMessage {
  payload?: unknown;
  frame?: unknown;
  userProperties?: unknown;
}

/** MQTT 5 user properties are all text, and the core MQTT node writes other values as JSON. */
const JSON_FIELDS = [
  'width',
  'height',
  'offsetX',
  'offsetY',
  'id',
  'time',
  'skipped',
  'snap',
  'camera',
  'chunks',
];
const TEXT_FIELDS = ['pixelFormat', 'ticks', 'encoding'];

const IMAGE_FORMATS: Readonly<Record<string, string>> = {
  GRAY: 'Mono',
  RGB: 'RGB',
  BGR: 'BGR',
  RGBA: 'RGBa',
  BGRA: 'BGRa',
};
const SPACE_OF_CHANNELS: Readonly<Record<string, string>> = { 1: 'GRAY', 3: 'RGB', 4: 'RGBA' };
const DEPTHS: Readonly<Record<string, number>> = { uint8: 8, uint16: 16 };
/** Marks where bytes were lost in decoding. */
const REPLACEMENT_CHARACTER = '\uFFFD';

/** Text that is no JSON stays text, as does an integer beyond 2^53. */
function fromText(text: unknown): unknown {
  if (typeof text !== 'string') return text;
  try {
    const value: unknown = JSON.parse(text);
    return typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER ? text : value;
  } catch {
    return text;
  }
}

function fromUserProperties(properties: unknown): FrameFields | undefined {
  if (!isRecord(properties)) return undefined;
  if (properties.frame !== undefined) {
    const frame = fromText(properties.frame);
    if (isRecord(frame)) return frame;
    throw new GigeError(
      'GIGE_BAD_FRAME',
      `msg.userProperties.frame must be msg.frame as JSON, not ${show(frame)}.`,
    );
  }
  if (properties.pixelFormat === undefined) return undefined;
  const frame: FrameFields = {};
  for (const [name, text] of Object.entries(properties)) {
    if (JSON_FIELDS.includes(name)) frame[name] = fromText(text);
    else if (TEXT_FIELDS.includes(name)) frame[name] = text;
  }
  return frame;
}

/** msg.frame, or what MQTT 5 user properties carry in its place. */
export function frameFieldsOf(msg: FrameMessage): FrameFields | undefined {
  return isRecord(msg.frame) ? msg.frame : fromUserProperties(msg.userProperties);
}

/** The pixel format of an `image` object. */
function formatOfImage({ channels, colorSpace, dtype = 'uint8' }: Record<string, unknown>): string {
  const space = typeof colorSpace === 'string' ? colorSpace.toUpperCase() : SPACE_OF_CHANNELS[show(channels)];
  const name = IMAGE_FORMATS[space ?? ''];
  const depth = DEPTHS[String(dtype)];
  if (name && depth) return `${name}${depth}`;
  throw new GigeError(
    'GIGE_BAD_FRAME',
    `the image in msg.payload has colorSpace ${show(colorSpace)} and dtype ${show(dtype)}; ` +
      `it needs one of ${Object.keys(IMAGE_FORMATS).join(', ')}, and uint8 or uint16.`,
  );
}

function describe(pixels: unknown, frame: FrameFields): Picture & { frame: FrameFields } {
  const { pixels: bytes, width, height, pixelFormat } = checkPicture(pixels, frame);
  return { pixels: bytes, width, height, pixelFormat, frame: { ...frame, width, height, pixelFormat } };
}

/**
 * Takes a raw frame, the raw and `image` outputs of gige-demosaic, and a message fresh from the core MQTT node.
 * Throws GIGE_BAD_FRAME with the cause.
 */
export function frameOf(msg: FrameMessage): Picture & { frame: FrameFields } {
  const { payload } = msg;
  const frame = frameFieldsOf(msg);
  if (isRecord(payload) && ArrayBuffer.isView(payload.data)) {
    // An image describes itself, and other nodes change it without updating msg.frame.
    const { data, width, height } = payload;
    return describe(data, { ...frame, width, height, pixelFormat: formatOfImage(payload) });
  }
  const fromMqtt = frame !== undefined && frame !== msg.frame;
  if (fromMqtt && typeof payload === 'string' && !payload.includes(REPLACEMENT_CHARACTER)) {
    // The MQTT node's default output makes text of a frame that happens to be valid UTF-8, as dark ones are.
    return describe(Buffer.from(payload), frame);
  }
  if (!ArrayBuffer.isView(payload)) {
    const wayOut = fromMqtt
      ? 'Set the output of the MQTT node to "a Buffer".'
      : 'Wire a gige-grab node to this input.';
    throw new GigeError(
      'GIGE_BAD_FRAME',
      `msg.payload is ${show(payload)}, not the Buffer of a frame. ${wayOut}`,
    );
  }
  if (!frame) {
    throw new GigeError(
      'GIGE_BAD_FRAME',
      `msg.frame is ${show(msg.frame)}, but the Buffer in msg.payload needs its width, height and pixelFormat. ` +
        'Pass msg.frame on from gige-grab; over MQTT 5, send it in msg.userProperties.frame.',
    );
  }
  if (frame.encoding !== undefined) {
    throw new GigeError(
      'GIGE_BAD_FRAME',
      `msg.payload is already encoded as ${show(frame.encoding)}. Wire this node to the raw frame instead.`,
    );
  }
  return describe(payload, frame);
}

/** As `frameOf`, but a picture file is taken too, and is given as its bytes. */
export function subjectOf(msg: FrameMessage): Subject {
  const { payload } = msg;
  if (!(payload instanceof Uint8Array)) return frameOf(msg);
  try {
    return frameFieldsOf(msg)?.encoding === undefined ? frameOf(msg) : payload;
  } catch (error) {
    // The file signature is checked last, because a raw frame may start with one by chance.
    if (isPictureFile(payload)) return payload;
    throw error;
  }
}

/** Sets msg.frame, and its copy in the user properties if there is one, which an MQTT node would publish. */
export function setFrame(msg: FrameMessage, frame: FrameFields): void {
  msg.frame = frame;
  const properties = msg.userProperties;
  if (!isRecord(properties)) return;
  if (properties.frame !== undefined) {
    msg.userProperties = { ...properties, frame: JSON.stringify(frame) };
  } else if (properties.pixelFormat !== undefined) {
    const texts = [...JSON_FIELDS, ...TEXT_FIELDS]
      .filter((name) => frame[name] !== undefined)
      .map((name) => [name, typeof frame[name] === 'string' ? frame[name] : JSON.stringify(frame[name])]);
    msg.userProperties = { ...properties, ...(Object.fromEntries(texts) as FrameFields) };
  }
}
