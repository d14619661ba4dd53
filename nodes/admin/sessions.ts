// The cameras that dialogs use: those of deployed nodes, and those opened for a dialog alone.
import { randomUUID } from 'node:crypto';
import type { Node, NodeAPI } from 'node-red';
import type { Camera } from '../../lib/camera';
import { GigeError } from '../../lib/common/errors';
import { isRecord } from '../../lib/common/values';
import { isNamed } from '../../lib/gvcp/look-up';
import { openConfigured } from '../camera/options';
import type { CameraProperties } from '../camera/options';
import type { CameraNode } from '../shared/use-camera';
import { LEASE_MS } from './replies';

const MOST_SESSIONS = 16;

interface Session {
  camera: Camera;
  /** A deployed flow was using the camera when the session began. */
  isShared: boolean;
  lease: NodeJS.Timeout;
}

const sessions = new Map<string, Session>();

function deployedCamera(RED: NodeAPI, id: string): Camera | undefined {
  const node = RED.nodes.getNode(id);
  return node?.type === 'gige-camera' ? (node as CameraNode).current() : undefined;
}

/** Undefined for a session that has ended, and for a camera node that is not deployed or has no user. */
export function findCamera(RED: NodeAPI, source: unknown): { camera: Camera; deployed: boolean } | undefined {
  const session = sessions.get(String(source));
  session?.lease.refresh();
  if (session) return { camera: session.camera, deployed: session.isShared };
  const camera = deployedCamera(RED, String(source));
  return camera && { camera, deployed: true };
}

/** The camera behind a dialog's `cameraLink`. */
export function cameraOf(RED: NodeAPI, source: unknown): Camera {
  const found = findCamera(RED, source);
  if (found) return found.camera;
  throw new GigeError(
    'GIGE_NOT_CONNECTED',
    'the camera is not open. Try again, or deploy a node that uses it.',
  );
}

/** Replaces `${ENV}` as a deploy would, from the environment of the flow `z`. An unset one stays. */
function withEnvironment(RED: NodeAPI, z: unknown, properties: CameraProperties): CameraProperties {
  let neighbour: Node | undefined;
  RED.nodes.eachNode((config) => {
    if ((config.z || '') === (z || '')) neighbour ??= RED.nodes.getNode(config.id) ?? undefined;
  });
  const resolve = (value: unknown): unknown => {
    const name = typeof value === 'string' ? /^\$[{(](\S+)[})]$/.exec(value)?.[1] : undefined;
    return (name && (RED.util.evaluateNodeProperty(name, 'env', neighbour!, {}) as unknown)) || value;
  };
  return Object.fromEntries(Object.entries(properties).map(([name, value]) => [name, resolve(value)]));
}

/** The deployed camera node, in use by a flow, that `wanted` would share a connection with. */
function deployedTwin(RED: NodeAPI, id: string, wanted: CameraProperties): CameraProperties | undefined {
  const address = String(wanted.address).trim();
  let twin: CameraProperties | undefined;
  RED.nodes.eachNode((config) => {
    const camera = deployedCamera(RED, config.id);
    if (!camera) return;
    const deployed = withEnvironment(RED, config.z, { ...config });
    const { info } = camera;
    const isTwin = wanted.simulate
      ? config.id === id && deployed.simulate === wanted.simulate
      : (!deployed.simulate && deployed.address === address) ||
        (info && ([info.address, `${info.address}:3956`].includes(address) || isNamed(info, address)));
    if (isTwin) twin ??= deployed;
  });
  return twin;
}

export function openSession(RED: NodeAPI, { id, z, properties }: Record<string, unknown>): string {
  if (typeof id !== 'string' || !isRecord(properties)) {
    throw new GigeError('GIGE_BAD_OPTION', "a session needs the id and the properties of a camera's node.");
  }
  if (sessions.size >= MOST_SESSIONS) {
    throw new GigeError(
      'GIGE_LIMIT',
      `${MOST_SESSIONS} dialogs are using cameras already. Close one of them.`,
    );
  }
  const wanted = withEnvironment(RED, z, properties);
  const twin = deployedTwin(RED, id, wanted);
  // Any other option would make the shared connection start anew, and the flow lose frames.
  const options = twin
    ? { address: wanted.address, simulate: wanted.simulate, readOnly: twin.readOnly }
    : wanted;
  const camera = openConfigured(id, { ...options, settings: undefined });
  const session = randomUUID();
  const lease = setTimeout(() => void closeSession(session), LEASE_MS).unref();
  sessions.set(session, { camera, isShared: twin !== undefined, lease });
  return session;
}

export async function closeSession(id: string): Promise<void> {
  const session = sessions.get(id);
  sessions.delete(id);
  clearTimeout(session?.lease);
  await session?.camera.close();
}
