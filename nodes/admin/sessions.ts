// The cameras that dialogs use: those of deployed nodes, and those opened for a dialog alone.
import { randomUUID } from 'node:crypto';
import type { NodeAPI } from 'node-red';
import type { Camera } from '../../lib/camera';
import type { GuestCamera } from '../../lib/camera/guest-camera';
import { GigeError } from '../../lib/common/errors';
import { isRecord } from '../../lib/common/values';
import { openAsGuest } from '../camera/options';
import type { CameraNode } from '../shared/use-camera';
import { runningPlaceOf, withEnvironment } from './environment';
import { LEASE_MS } from './replies';

const MAX_SESSIONS = 16;

interface Session {
  camera: GuestCamera;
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
  if (session) return { camera: session.camera, deployed: session.camera.isShared };
  const camera = deployedCamera(RED, String(source));
  return camera && { camera, deployed: true };
}

/** The camera of a session or of a deployed gige-camera node. Throws if there is none. */
export function cameraOf(RED: NodeAPI, source: unknown): Camera {
  const found = findCamera(RED, source);
  if (found) return found.camera;
  throw new GigeError(
    'GIGE_NOT_CONNECTED',
    'the camera is not open. Try again, or deploy a node that uses it.',
  );
}

/** Opens the camera that a dialog describes, and gives the session's id. A deployed flow's connection stays as it is. */
export function openSession(RED: NodeAPI, { id, z, instance, properties }: Record<string, unknown>): string {
  if (typeof id !== 'string' || !isRecord(properties)) {
    throw new GigeError('GIGE_BAD_OPTION', "a session needs the id and the properties of a camera's node.");
  }
  if (sessions.size >= MAX_SESSIONS) {
    throw new GigeError(
      'GIGE_LIMIT',
      `${MAX_SESSIONS} dialogs are using cameras already. Close one of them.`,
    );
  }
  const running = runningPlaceOf(RED, { id, z, instance });
  const wanted = { ...withEnvironment(RED, running, properties), settings: undefined };
  const camera = openAsGuest(RED, running.id, wanted);
  const session = randomUUID();
  const lease = setTimeout(() => void closeSession(session), LEASE_MS).unref();
  sessions.set(session, { camera, lease });
  return session;
}

/** Ends a dialog's session and releases its camera. */
export async function closeSession(id: string): Promise<void> {
  const session = sessions.get(id);
  sessions.delete(id);
  clearTimeout(session?.lease);
  await session?.camera.close();
}

/** Ends the sessions of all dialogs. Resolves once their cameras are released. */
export async function closeAllSessions(): Promise<void> {
  await Promise.allSettled([...sessions.keys()].map(closeSession));
}
