// gige-gpio: a camera's inputs, outputs and pulse generators.
import type { Node, NodeAPI, NodeDef } from 'node-red';
import { SerialQueue } from '../../lib/common/serial-queue';
import { isBlank } from '../../lib/common/values';
import {
  actionSuggestedBy,
  GPIO_ACTIONS,
  parseLevels,
  parsePulseRequest,
} from '../../lib/signals/line-requests';
import { cameraOf, offerRoute, route } from '../admin';
import { followDeploys } from '../shared/deployments';
import { actionOf, onAction, typedValue } from '../shared/input';
import { StoredPlan } from '../shared/stored-plan';
import { useCamera } from '../shared/use-camera';

interface GpioConfig extends NodeDef {
  camera?: string;
  action?: string;
  plan?: unknown;
  line?: string;
  width?: unknown;
  widthType?: string;
}

function register(RED: NodeAPI): void {
  followDeploys(RED);
  // Reading the lines changes selectors, so it needs write permission.
  route(RED, 'GET', 'cameras/:source/gpio', 'write', ({ params }) => cameraOf(RED, params.source).readGpio());
  offerRoute(RED, 'gpio-offer', (camera) => camera.gpioOffer());

  RED.nodes.registerType('gige-gpio', function (this: Node, config: GpioConfig) {
    RED.nodes.createNode(this, config);
    const access = useCamera(RED, this, config);
    const stored = new StoredPlan(this, access, 'gpio', config.plan, [config.camera, config.line || '']);
    const line = isBlank(config.line) ? undefined : config.line;
    // A context store may answer out of order, so reads are queued to keep the messages in order.
    const inOrder = new SerialQueue();

    onAction(this, async (msg, send) => {
      const { payload } = msg;
      const chosen =
        isBlank(msg.action) && isBlank(config.action) ? actionSuggestedBy(payload) : config.action;
      const action = actionOf(msg, chosen, GPIO_ACTIONS);
      const widthType = action === 'pulse' && !isBlank(config.width) ? config.widthType || 'str' : 'str';
      const width = await inOrder.run(() => typedValue(RED, this, msg, config.width, widthType));

      if (action === 'configure') {
        msg.payload = await stored.configure(payload);
      } else if (action === 'read') {
        msg.payload = await access.camera().readGpio();
      } else if (action === 'set') {
        msg.gpio = await stored.camera().setLevels(parseLevels(payload, line), access.owner);
      } else {
        const { widthUs, ...request } = parsePulseRequest(payload, { line, width });
        msg.gpio = await stored.camera().pulse({ ...request, width: widthUs }, access.owner);
      }
      send(msg);
    });
  });
}

export = register;
