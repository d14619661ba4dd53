// Live values and Teach for the dialog, on the full frame behind its picture.
import type { NodeAPI } from 'node-red';
import { GigeError } from '../../lib/common/errors';
import { Inspector, QUEUE_MEGABYTES } from '../../lib/inspect';
import { pictureOf, route } from '../admin';

/** The dialogs' own thread, so that an open editor never delays a verdict. It ends when they stop asking. */
const IDLE_MS = 5000;
/** Each request holds a frame and a list of regions. */
const MAX_REQUESTS = 4;
let inspector: Inspector | undefined;
let idleTimer: NodeJS.Timeout | undefined;
let requests = 0;

function stopInspector(): void {
  // A thread that fails to stop has ended already.
  inspector?.close().catch(() => undefined);
  inspector = undefined;
}

async function withInspector<Value>(use: (inspector: Inspector) => Promise<Value>): Promise<Value> {
  if (requests >= MAX_REQUESTS)
    throw new GigeError('GIGE_QUEUE_FULL', 'Other regions are being measured. Try again.');
  clearTimeout(idleTimer);
  requests++;
  try {
    // The number of requests bounds the queue, however large a frame is.
    return await use(
      (inspector ??= new Inspector({ queueMegabytes: QUEUE_MEGABYTES.max, background: true })),
    );
  } finally {
    if (--requests === 0) idleTimer = setTimeout(stopInspector, IDLE_MS).unref();
  }
}

/** Adds the inspect dialog's routes. Teaching is a step in changing a flow, so it needs write permission. */
export function registerInspectRoutes(RED: NodeAPI): void {
  route(RED, 'POST', 'inspect/measure', 'read', ({ body }) => {
    const picture = pictureOf(RED, body.source);
    return withInspector(async (inspector) => (await inspector.inspect(picture, body.regions)).inspection);
  });
  route(RED, 'POST', 'inspect/teach', 'write', ({ body }) => {
    const picture = pictureOf(RED, body.source);
    return withInspector(async (inspector) => ({
      taught: await inspector.teach(picture, body.regions),
      inspection: (await inspector.inspect(picture, body.regions)).inspection,
    }));
  });
}
