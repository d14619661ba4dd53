// A node's hold on the camera of its config node.
import type { Node, NodeAPI, NodeDef } from 'node-red';
import type { Camera, CameraStatus } from '../../lib/camera';
import { GigeError, toGigeError } from '../../lib/common/errors';
import { ownerLabel } from '../../lib/signals/conflicts';
import type { Simulator } from '../../lib/simulator';
import { NodeStatus } from './status';

/** How long a camera, and its stream, wait for the nodes that a redeploy makes anew. */
export const REDEPLOY_MS = 2000;

export interface CameraNode extends Node {
  /** Throws if the node's properties make no sense. */
  acquire(user: Node): Camera;
  release(user: Node): void;
  /** The camera, if any node is using it. */
  current(): Camera | undefined;
  simulator(): Promise<Simulator>;
}

export interface CameraUse {
  /** Throws if there is no camera to be had. */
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

export function useCamera(RED: NodeAPI, node: Node, config: NodeDef & { camera?: string }): CameraUse {
  const found = config.camera ? RED.nodes.getNode(config.camera) : undefined;
  const cameraNode = found?.type === 'gige-camera' ? (found as CameraNode) : undefined;
  const owner = ownerLabel({ type: node.type, id: node.id, name: config.name });
  let opened: Camera | undefined;
  let refusal = new GigeError(
    'GIGE_BAD_ADDRESS',
    'no camera is chosen, or its config node is missing or disabled.',
  );
  try {
    opened = cameraNode?.acquire(node);
  } catch (error) {
    refusal = toGigeError(error);
  }

  const listeners: ((status: CameraStatus) => void)[] = [];
  const tell = (status: CameraStatus): void => listeners.forEach((listener) => listener(status));
  opened?.on('status', tell);
  node.on('close', () => {
    opened?.off('status', tell).release(owner);
    cameraNode?.release(node);
  });

  const use: CameraUse = {
    opened,
    owner,
    cameraNode,
    status: NodeStatus.of(node),
    camera() {
      if (opened) return opened;
      throw refusal;
    },
    onStatus(listener) {
      // Status and Catch nodes hear nothing until the whole flow has started.
      const first = setImmediate(() => {
        listeners.push(listener);
        listener(opened?.status ?? { state: 'offline', error: refusal });
      });
      node.on('close', () => clearImmediate(first));
    },
  };
  use.onStatus((status) => use.status.showCamera(status));
  return use;
}
