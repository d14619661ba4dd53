import type { Node } from 'node-red';
import { checkMaxRate } from '../../lib/camera';
import type { Frame, Unsubscribe } from '../../lib/camera';
import { booleanFrom } from '../../lib/common/values';
import { actionOf, copyError, onAction } from '../shared/input';
import type { Message } from '../shared/input';
import { withDefaults } from '../shared/properties';
import { REDEPLOY_MS } from '../shared/use-camera';
import type { CameraAccess } from '../shared/use-camera';

const STATUS_EVERY_MS = 1000;

/** The properties of gige-grab that stream mode uses. */
export interface StreamProperties {
  autostart?: unknown;
  maxRate?: unknown;
}

/** Runs gige-grab in stream mode: frames are sent as they arrive. */
export function runStream(
  node: Node,
  config: StreamProperties,
  access: CameraAccess,
  toMessage: (frame: Frame, msg: Message) => Message,
): void {
  const properties = withDefaults(config, { maxRate: 0, autostart: true });
  const maxRate = checkMaxRate(properties.maxRate);
  const autostart = booleanFrom('autostart', properties.autostart);
  let unsubscribe: Unsubscribe | undefined;
  let timer: NodeJS.Timeout | undefined;
  let [sent, lost, countedAt] = [0, 0, 0];

  const onFrame = (frame: Frame): void => {
    sent++;
    node.send(toMessage(frame, {}));
  };

  const showRate = (): void => {
    const now = performance.now();
    const rate = sent === 0 ? 'waiting' : `${((1000 * sent) / (now - countedAt)).toFixed(1)} fps`;
    [sent, countedAt] = [0, now];
    access.status.show(lost > 0 ? `${rate}, ${lost} lost` : rate, lost > 0 ? 'yellow' : 'green');
  };

  const start = (): void => {
    if (unsubscribe) return;
    unsubscribe = access.camera().stream(onFrame, { maxRate, onLost: (count) => (lost += count) });
    [sent, lost, countedAt] = [0, 0, performance.now()];
    timer = setInterval(showRate, STATUS_EVERY_MS);
    access.status.show();
  };

  const stop = (lingerMs?: number): void => {
    unsubscribe?.(lingerMs);
    unsubscribe = undefined;
    clearInterval(timer);
    access.status.show('stopped', 'grey', 'ring');
  };

  if (autostart && access.opened) start();
  else stop();
  node.on('close', () => stop(REDEPLOY_MS));

  // There is no input message to fail, so camera errors reach Catch nodes with an empty one.
  access.onStatus(({ error }) => {
    if (error && (unsubscribe || !access.opened)) node.error(copyError(error), {});
  });

  onAction(node, (msg) => {
    if (actionOf(msg, undefined, ['start', 'stop']) === 'start') start();
    else stop();
  });
}
