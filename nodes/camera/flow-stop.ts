// Distinguishes a stop for a deploy, which keeps cameras open, from a final one: a shutdown or "Stop flows".
import type { NodeAPI } from 'node-red';
import { closeLingering } from '../../lib/camera/connection/pool';
import { closeAllSessions } from '../admin/sessions';

interface FlowsEvent {
  config: unknown;
}

let runningConfig: unknown;
let released: Promise<unknown> | undefined;

function onStarting({ config }: FlowsEvent): void {
  runningConfig = config;
  released = undefined;
}

/** Node-RED reports the reason only after the nodes have closed, but a deploy has replaced the configuration by now. */
function onStopping({ config }: FlowsEvent): void {
  if (config === runningConfig) released = Promise.all([closeAllSessions(), closeLingering()]);
}

/** Follows Node-RED's starts and stops. It may be called more than once. */
export function watchFlowStops(RED: NodeAPI): void {
  RED.events.off('flows:starting', onStarting).on('flows:starting', onStarting);
  RED.events.off('flows:stopping', onStopping).on('flows:stopping', onStopping);
}

/** Undefined unless the flows are stopping for good. Then it resolves once the cameras that no node holds are released. */
export function finalStop(): Promise<unknown> | undefined {
  return released;
}
