// What a message has to record.
import { GigeError } from '../../lib/common/errors';
import { isRecord } from '../../lib/common/values';
import { pixelFormatByName } from '../../lib/image';
import { encodingOf, isPictureFile } from '../../lib/image/decode';
import type { Evidence, RecordedPart } from '../../lib/recording';
import { frameFieldsOf, frameOf } from '../shared/frame-message';
import type { Message } from '../shared/input';

type Part = RecordedPart<Uint8Array>;

/** The payload as a frame. A judged message need not hold a valid one: that may be why its part failed. */
function partOf(msg: Message, isJudged: boolean): Partial<Part> {
  try {
    const { pixels, frame } = frameOf(msg);
    // An `image` object is samples, whatever the frame was before.
    delete frame.encoding;
    return { pixels, frame };
  } catch (error) {
    const { payload: pixels, annotated } = msg;
    const frame = frameFieldsOf(msg);
    if (pixels instanceof Uint8Array) {
      if (annotated instanceof Uint8Array && Buffer.compare(pixels, annotated) === 0) {
        const advice = 'Wire this node before the one that moves it there.';
        throw new GigeError(
          'GIGE_BAD_FRAME',
          `msg.payload is the overlay, which cannot be judged again. ${advice}`,
        );
      }
      const encoding = encodingOf(pixels) ?? (isPictureFile(pixels) ? 'bmp' : undefined);
      const isUnknown = typeof frame?.pixelFormat === 'string' && !pixelFormatByName(frame.pixelFormat);
      // A raw frame may start with a file's signature by chance.
      if (isUnknown && frame.encoding === undefined) return { pixels, frame };
      if (encoding || (frame && isJudged)) return { pixels, frame: { ...frame, encoding } };
    }
    if (!isJudged) throw error;
    return { frame };
  }
}

function componentsOf({ components }: Message): Part[] | undefined {
  const isPart = (part: unknown): part is { payload: Uint8Array; frame: Part['frame'] } =>
    isRecord(part) && part.payload instanceof Uint8Array && isRecord(part.frame);
  // Another node may use the name for something else.
  if (!Array.isArray(components) || !components.every(isPart)) return undefined;
  return components.map(({ payload, frame }) => ({ pixels: payload, frame }));
}

/** Throws GIGE_BAD_FRAME for a message that has neither a frame nor a verdict. */
export function evidenceOf(msg: Message): Evidence {
  const [verdict, inspection] = [msg.verdict, msg.inspection].map((each) =>
    isRecord(each) ? each : undefined,
  );
  const { pixels, frame } = partOf(msg, Boolean(verdict ?? inspection));
  return { pixels, frame, components: pixels && componentsOf(msg), verdict, inspection };
}
