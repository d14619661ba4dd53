// gige-grab in stream mode.
import type { Node } from 'node-red';
import type { Frame, Unsubscribe } from '../../lib/camera';
import { booleanFrom, isBlank, numberIn } from '../../lib/common/values';
import { actionOf, copyOf, onAction } from '../shared/input';
import type { Message } from '../shared/input';
import { REDEPLOY_MS } from '../shared/use-camera';
import type { CameraUse } from '../shared/use-camera';
import { RateLimit } from './rate-limit';

const STATUS_EVERY_MS = 1000;

export interface StreamProperties {
  autostart?: unknown;
  maxRate?: unknown;
}

export function runStream(
  node: Node,
  config: StreamProperties,
  use: CameraUse,
  toMessage: (frame: Frame, msg: Message) => Message,
): void {
  const limit = new RateLimit(
    isBlank(config.maxRate) ? 0 : numberIn('The maximum rate', config.maxRate, { min: 0, max: 1e6 }),
  );
  const autostart = isBlank(config.autostart) || booleanFrom('autostart', config.autostart);
  let unsubscribe: Unsubscribe | undefined;
  let timer: NodeJS.Timeout | undefined;
  let [sent, lost, withheld, countedAt] = [0, 0, 0, 0];

  const onFrame = (frame: Frame): void => {
    lost += frame.info.skipped;
    withheld += frame.info.skipped;
    if (!limit.admits(frame.info.time)) return void withheld++;
    frame.info.skipped = withheld;
    withheld = 0;
    sent++;
    node.send(toMessage(frame, {}));
  };

  const showRate = (): void => {
    const now = performance.now();
    const rate = sent === 0 ? 'waiting' : `${((1000 * sent) / (now - countedAt)).toFixed(1)} fps`;
    [sent, countedAt] = [0, now];
    use.status.show(lost > 0 ? `${rate}, ${lost} lost` : rate, lost > 0 ? 'yellow' : 'green');
  };

  const start = (): void => {
    if (unsubscribe) return;
    unsubscribe = use.camera().stream(onFrame);
    [sent, lost, countedAt] = [0, 0, performance.now()];
    timer = setInterval(showRate, STATUS_EVERY_MS);
    use.status.show();
  };

  const stop = (lingerMs?: number): void => {
    unsubscribe?.(lingerMs);
    unsubscribe = undefined;
    clearInterval(timer);
    use.status.show('stopped', 'grey', 'ring');
  };

  if (autostart && use.opened) start();
  else stop();
  node.on('close', () => stop(REDEPLOY_MS));

  // With no message to fail, the camera's troubles go to Catch nodes on one of their own.
  use.onStatus(({ error }) => {
    if (error && (unsubscribe || !use.opened)) node.error(copyOf(error), {});
  });

  onAction(node, (msg) => {
    if (actionOf(msg, undefined, ['start', 'stop']) === 'start') start();
    else stop();
  });
}
