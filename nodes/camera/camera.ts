// gige-camera: the config node. It keeps the camera open while any node uses it.
import type { Node, NodeAPI, NodeDef } from 'node-red';
import type { Camera, CameraStatus } from '../../lib/camera';
import { about, GigeError } from '../../lib/common/errors';
import { registerRoutes } from '../admin';
import { REDEPLOY_MS } from '../shared/use-camera';
import type { CameraNode } from '../shared/use-camera';
import { openDeployed, simulatorBehind } from './options';
import type { CameraProperties } from './options';
import { finalStop, watchFlowStops } from './flow-stop';

function logStatus(node: Node, camera: Camera): void {
  let last: string | undefined;
  camera.on('warning', (error) => node.warn(error.message));
  camera.on('status', ({ state, error, setting }: CameraStatus) => {
    const { model = '', address = '', serial = '' } = camera.info ?? {};
    const text =
      error?.message ?? (state === 'connected' ? `${model} ${address} connected, serial ${serial}` : last);
    if (text === last) return;
    last = text;
    if (setting !== undefined) node.error(error);
    else if (error) node.warn(text);
    else node.log(text);
  });
}

function createCameraNode(RED: NodeAPI, node: CameraNode, config: NodeDef & CameraProperties): void {
  const users = new Set<Node>();
  let camera: Camera | undefined;
  let openError: GigeError | undefined;
  let timer: NodeJS.Timeout | undefined;
  const close = (lingerMs: number): Promise<void> | undefined => {
    clearTimeout(timer);
    const released = camera?.close({ lingerMs });
    camera = undefined;
    return released;
  };

  /** A config node's errors reach no Catch node, so a node that takes its frames reports them. */
  const reportUnreadable = (error: GigeError): void => {
    const reporter = [...users].find(({ type }) => type === 'gige-grab') ?? node;
    reporter.error(about('left out of the replay', error), {});
  };

  node.current = () => camera;

  node.acquire = (user) => {
    clearTimeout(timer);
    users.add(user);
    if (openError) throw openError;
    if (camera) return camera;
    try {
      camera = openDeployed(RED, node.id, config);
    } catch (error) {
      openError = about(config.name || 'gige-camera', error);
      node.error(openError);
      throw openError;
    }
    logStatus(node, camera);
    const hosted = simulatorBehind(camera);
    if (hosted) hosted.onUnreadable = reportUnreadable;
    return camera;
  };

  node.release = (user) => {
    // A redeployed node acquires the camera again at once, so the camera is closed only after a delay.
    if (users.delete(user) && users.size === 0 && camera)
      timer = setTimeout(() => void close(0), REDEPLOY_MS);
  };

  node.simulator = async () => {
    if (openError) throw openError;
    const hosted = camera && simulatorBehind(camera);
    if (hosted) return hosted.simulator();
    throw new GigeError(
      'GIGE_UNSUPPORTED',
      'this camera is not simulated. Choose a simulator in its gige-camera node.',
    );
  };

  node.on('close', (done: () => void) => {
    const othersReleased = finalStop();
    if (othersReleased) {
      // Node-RED may exit as soon as its nodes have closed.
      void Promise.allSettled([close(0), othersReleased]).then(() => done());
    } else {
      void close(REDEPLOY_MS);
      done();
    }
  });
}

function register(RED: NodeAPI): void {
  watchFlowStops(RED);
  registerRoutes(RED);
  RED.nodes.registerType('gige-camera', function (this: CameraNode, config: NodeDef & CameraProperties) {
    RED.nodes.createNode(this, config);
    createCameraNode(RED, this, config);
  });
}

export = register;
