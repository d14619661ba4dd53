import type { Node, NodeAPI } from 'node-red';
import type { Frame, SnapOptions } from '../../lib/camera';
import { DEFAULT_TIMEOUT_MS } from '../../lib/camera/frames/snaps';
import { SerialQueue } from '../../lib/common/serial-queue';
import { isBlank } from '../../lib/common/values';
import { timeLeftFor } from '../cycle/station';
import { onInput, typedValue } from '../shared/input';
import type { Message } from '../shared/input';
import { REDEPLOY_MS } from '../shared/use-camera';
import type { CameraAccess } from '../shared/use-camera';

/** The properties of gige-grab that snap mode uses. */
export interface SnapProperties {
  count?: unknown;
  countType?: string;
  timeout?: unknown;
  timeoutType?: string;
}

/** A request from an MQTT 5 node may say that its payload is text, and a subscriber would decode the frame as such. */
function removeTextMarkers(msg: Message): void {
  if (msg.payloadFormatIndicator) delete msg.payloadFormatIndicator;
  if (/^text\/|\b(json|xml)\b/i.test(String(msg.contentType))) delete msg.contentType;
}

/** Runs gige-grab in snap mode: each message is sent on with a new frame. */
export function runSnap(
  RED: NodeAPI,
  node: Node,
  config: SnapProperties,
  access: CameraAccess,
  toMessage: (frame: Frame, msg: Message) => Message,
): void {
  const disarm = access.opened?.arm();
  node.on('close', () => {
    access.opened?.cancelSnaps(node);
    disarm?.(REDEPLOY_MS);
  });
  // A context store may answer out of order, so reads are queued to keep the messages in order.
  const inOrder = new SerialQueue();
  let waiting = 0;

  const readProperty = async (msg: Message, value: unknown, type = 'num'): Promise<unknown> => {
    const found = isBlank(value) ? undefined : await typedValue(RED, node, msg, value, type || 'num');
    return isBlank(found) ? undefined : found;
  };
  const optionsOf = async (msg: Message): Promise<SnapOptions> =>
    ({
      count: await readProperty(msg, config.count, config.countType),
      timeoutMs: await readProperty(msg, config.timeout, config.timeoutType),
    }) as SnapOptions;

  onInput(node, async (msg, send) => {
    const options = await inOrder.run(() => optionsOf(msg));
    // A snap that outlives its part would take the next part's frame, and so on for every part after it.
    const leftMs = timeLeftFor(msg) ?? Infinity;
    if (leftMs < Number(options.timeoutMs ?? DEFAULT_TIMEOUT_MS))
      options.timeoutMs = Math.max(1, Math.ceil(leftMs));
    access.status.show(++waiting > 1 ? `${waiting} waiting` : 'waiting', 'blue', 'ring');
    const frames = await access
      .camera()
      .snap({ ...options, consumer: node })
      .finally(() =>
        --waiting > 0 ? access.status.show(`${waiting} waiting`, 'blue', 'ring') : access.status.show(),
      );

    removeTextMarkers(msg);
    const id = RED.util.generateId();
    const messages = frames.map((frame, index) => {
      frame.info.snap = true;
      if (frames.length === 1) return toMessage(frame, msg);
      // As the Split node does, so that a Join node puts the burst together.
      const part = RED.util.cloneMessage(msg);
      part.parts = {
        id,
        index,
        count: frames.length,
        type: 'array',
        len: 1,
        ...(msg.parts !== undefined && { parts: msg.parts }),
      };
      // `msg.complete` would make a Join node send the burst before the other frames arrive.
      if (index < frames.length - 1) delete part.complete;
      return toMessage(frame, part);
    });
    send([messages]);
  });
}
