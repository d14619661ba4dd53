// Live values and Teach for the dialog, on the full frame behind its picture.
import type { NodeAPI } from 'node-red';
import { Inspector } from '../../lib/image/inspect';
import { pictureOf, route } from '../admin';

/** The dialogs' own thread, so that an open editor never delays a verdict. It ends when they stop asking. */
const IDLE_MS = 5000;
let inspector: Inspector | undefined;
let idleTimer: NodeJS.Timeout | undefined;

function dialogInspector(): Inspector {
  clearTimeout(idleTimer);
  idleTimer = setTimeout(() => {
    // A thread that fails to stop has ended already.
    inspector?.close().catch(() => undefined);
    inspector = undefined;
  }, IDLE_MS).unref();
  return (inspector ??= new Inspector());
}

export function registerInspectRoutes(RED: NodeAPI): void {
  route(RED, 'POST', 'inspect/measure', 'read', async ({ body }) => {
    const picture = pictureOf(RED, body.source);
    return (await dialogInspector().inspect(picture, body.regions)).inspection;
  });
  route(RED, 'POST', 'inspect/teach', 'read', async ({ body }) => {
    const picture = pictureOf(RED, body.source);
    const [taught, { inspection }] = await Promise.all([
      dialogInspector().teach(picture, body.regions),
      dialogInspector().inspect(picture, body.regions),
    ]);
    return { taught, inspection };
  });
}
