// Tells the camera layer which trigger and GPIO nodes are deployed, so that it can remove the routes of the others.
import { createHash } from 'node:crypto';
import type { NodeAPI } from 'node-red';
import { deployments } from '../../lib/camera/connection/deployments';
import type { RouteRecord, RouteRecords } from '../../lib/camera/connection/deployments';
import { updateConnections } from '../../lib/camera/connection/pool';
import { messageOf } from '../../lib/common/errors';
import { isRecord } from '../../lib/common/values';

/** The key in Node-RED's runtime settings, which it keeps in `.config.runtime.json`. */
const STORAGE_KEY = 'gigeVisionRoutes';

/** The methods of `RED.settings` that its published types lack. */
interface RuntimeSettings {
  available(): boolean;
  get(key: string): unknown;
  set(key: string, value: unknown): Promise<void>;
}

/** Undefined where Node-RED has no storage for them. */
export function runtimeSettings(RED: NodeAPI): RuntimeSettings | undefined {
  const settings = RED.settings as unknown as RuntimeSettings | undefined;
  return settings?.available() ? settings : undefined;
}

function onFlowsStopping(): void {
  deployments.isComplete = false;
}

function onFlowsStarted(): void {
  deployments.isComplete = true;
  updateConnections();
}

/** Skips invalid entries, since the file can be edited by hand. */
function recordsIn(saved: unknown): RouteRecords {
  const isRouteRecord = (value: unknown): value is RouteRecord =>
    isRecord(value) && typeof value.revision === 'string' && typeof value.resource === 'string';
  return Object.fromEntries(
    Object.entries(isRecord(saved) ? saved : {}).map(([camera, records]) => [
      camera,
      Array.isArray(records) ? records.filter(isRouteRecord) : [],
    ]),
  );
}

/** Follows Node-RED's deploys, and keeps the route records across restarts. Call it as a node type is registered. */
export function followDeploys(RED: NodeAPI): void {
  RED.events.off('flows:stopping', onFlowsStopping).on('flows:stopping', onFlowsStopping);
  RED.events.off('flows:started', onFlowsStarted).on('flows:started', onFlowsStarted);
  const settings = runtimeSettings(RED);
  if (!settings) return;
  deployments.useStorage(recordsIn(settings.get(STORAGE_KEY)), (records) => {
    settings.set(STORAGE_KEY, records).catch((error: unknown) => {
      RED.log.warn(`gige-vision: the record of the cameras' routes was not saved: ${messageOf(error)}`);
    });
  });
}

/** A short text that changes with any of `properties`: those of a node that decide its routes. */
export function revisionOf(...properties: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(properties)).digest('hex').slice(0, 16);
}
