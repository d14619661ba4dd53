import type { Node, NodeAPI, NodeDef } from 'node-red';
import type { Camera, CameraStatus } from '../../lib/camera';
import { GigeError, toGigeError } from '../../lib/common/errors';
import { ownerLabel } from '../../lib/signals/conflicts';
import type { Simulator } from '../../lib/simulator';
import { afterFlowStart } from './input';
import { NodeStatus } from './status';

/** How long a camera and its stream stay open without users, so that a redeploy does not interrupt them. */
export const REDEPLOY_MS = 2000;

/** A running gige-camera config node. */
export interface CameraNode extends Node {
  /** Opens the camera for `user`. Throws if the config node's properties are invalid. */
  acquire(user: Node): Camera;
  release(user: Node): void;
  /** The camera, if any node is using it. */
  current(): Camera | undefined;
  simulator(): Promise<Simulator>;
}

/** A node's access to the camera of its config node. */
export interface CameraAccess {
  /** Throws if no camera is chosen, or if its config node is invalid. */
  camera(): Camera;
  /** The camera, or undefined where `camera()` would throw. For what a node sets up at deploy. */
  opened?: Camera;
  status: NodeStatus;
  /** How conflicts name this node. */
  owner: string;
  cameraNode?: CameraNode;
  /** Calls `listener` with the camera's status now, and at each change until the node closes. */
  onStatus(listener: (status: CameraStatus) => void): void;
}

/** Acquires the camera that `config.camera` names, and shows its state under the node, until the node closes. */
export function useCamera(RED: NodeAPI, node: Node, config: NodeDef & { camera?: string }): CameraAccess {
  const found = config.camera ? RED.nodes.getNode(config.camera) : undefined;
  const cameraNode = found?.type === 'gige-camera' ? (found as CameraNode) : undefined;
  const owner = ownerLabel({ type: node.type, id: node.id, name: config.name });
  let opened: Camera | undefined;
  let openError = new GigeError(
    'GIGE_BAD_ADDRESS',
    'no camera is chosen, or its config node is missing or disabled.',
  );
  try {
    opened = cameraNode?.acquire(node);
  } catch (error) {
    openError = toGigeError(error);
  }

  const listeners: ((status: CameraStatus) => void)[] = [];
  const notifyListeners = (status: CameraStatus): void => listeners.forEach((listener) => listener(status));
  opened?.on('status', notifyListeners);
  node.on('close', () => {
    opened?.off('status', notifyListeners).release(owner);
    cameraNode?.release(node);
  });

  const access: CameraAccess = {
    opened,
    owner,
    cameraNode,
    status: NodeStatus.of(node),
    camera() {
      if (opened) return opened;
      throw openError;
    },
    onStatus(listener) {
      afterFlowStart(node, () => {
        listeners.push(listener);
        listener(opened?.status ?? { state: 'offline', error: openError });
      });
    },
  };
  access.onStatus((status) => access.status.showCamera(status));
  return access;
}
