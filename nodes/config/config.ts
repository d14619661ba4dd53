// gige-config: reads and writes a camera's features.
import type { Node, NodeAPI, NodeDef } from 'node-red';
import type { Camera } from '../../lib/camera';
import type { Recipe } from '../../lib/recipes';
import { GigeError } from '../../lib/common/errors';
import { SerialQueue } from '../../lib/common/serial-queue';
import { isBlank, isRecord, show } from '../../lib/common/values';
import { actionOf, onAction, typedValue } from '../shared/input';
import { useCamera } from '../shared/use-camera';
import { ExposureAction } from './exposure';
import type { ExposureProperties } from './exposure-request';
import { actionFor, CONFIG_ACTIONS, namesIn } from './payload';

type Action = Exclude<(typeof CONFIG_ACTIONS)[number], 'auto-exposure'>;

interface ConfigConfig extends NodeDef, ExposureProperties {
  camera?: string;
  action?: string;
  payload?: unknown;
  payloadType?: string;
}

function needNames(action: Action, payload: unknown): string[] {
  const names = namesIn(payload);
  if (names) return names;
  throw new GigeError(
    'GIGE_BAD_VALUE',
    `${action} takes a feature's name or a list of them, not ${show(payload)}.`,
  );
}

/** Gives the new payload. */
async function perform(camera: Camera, action: Action, payload: unknown): Promise<unknown> {
  switch (action) {
    case 'read':
      return camera.read(needNames(action, payload));
    case 'write':
      return camera.write(payload as Recipe);
    case 'execute':
      for (const name of needNames(action, payload)) await camera.execute(name);
      return payload;
    case 'describe':
      return camera.describe({ names: isRecord(payload) ? undefined : namesIn(payload), values: true });
    case 'export':
      return camera.export();
  }
}

function register(RED: NodeAPI): void {
  RED.nodes.registerType('gige-config', function (this: Node, config: ConfigConfig) {
    RED.nodes.createNode(this, config);
    const access = useCamera(RED, this, config);
    const type = config.payloadType || 'msg';
    const source = type === 'msg' && isBlank(config.payload) ? 'payload' : (config.payload ?? '');
    // A context store may answer out of order, so reads are queued to keep the messages in order.
    const inOrder = new SerialQueue();
    const exposure = new ExposureAction(this, access, config);

    onAction(this, async (msg, send) => {
      const payload = await inOrder.run(() => typedValue(RED, this, msg, source, type));
      const action = actionOf(msg, config.action || actionFor(payload), CONFIG_ACTIONS);
      msg.payload = await (action === 'auto-exposure'
        ? exposure.perform(msg.payload)
        : perform(access.camera(), action, payload));
      send(msg);
    });
  });
}

export = register;
