// gige-trigger: a camera's operating mode, and its triggers.
import type { Node, NodeAPI } from 'node-red';
import { GigeError } from '../../lib/common/errors';
import { isRecord } from '../../lib/common/values';
import { parseFireRequest } from '../../lib/signals/line-requests';
import { ACTION_KEYS } from '../../lib/signals/trigger-plan';
import type { ActionKeys } from '../../lib/signals/trigger-plan';
import { offerRoute, route } from '../admin';
import { followDeploys } from '../shared/deployments';
import { actionOf, onAction } from '../shared/input';
import { CameraGroup } from './camera-group';
import type { TriggerConfig } from './camera-group';
import { TRIGGER_ACTIONS } from './properties';

function keysIn(payload: unknown): Partial<ActionKeys> {
  const entries = isRecord(payload) ? Object.entries(payload) : [];
  return Object.fromEntries(entries.filter(([key]) => (ACTION_KEYS as string[]).includes(key)));
}

function register(RED: NodeAPI): void {
  followDeploys(RED);
  offerRoute(RED, 'trigger-offer', (camera) => camera.triggerOffer());
  route(RED, 'POST', 'trigger/:id/fire', 'write', async ({ params }) => {
    const node = RED.nodes.getNode(String(params.id));
    if (node?.type !== 'gige-trigger')
      throw new GigeError('GIGE_NOT_FOUND', 'This node is not running. Deploy it first.');
    await (node as TriggerNode).press();
  });

  RED.nodes.registerType('gige-trigger', function (this: TriggerNode, config: TriggerConfig) {
    RED.nodes.createNode(this, config);
    const group = new CameraGroup(RED, this, config);

    const act = (action: string | undefined, payload?: unknown): Promise<unknown> => {
      if (action === 'reset-timestamp') return group.forEachCamera((camera) => camera.resetTimestamp());
      if (action === 'action-command') return group.sendActionCommand(keysIn(payload));
      const isReadout = action === 'readout' || parseFireRequest(payload) === 'readout';
      return isReadout ? group.forEachCamera((camera) => camera.fire('readout')) : group.fire();
    };
    this.press = () => act(config.action);

    onAction(this, async (msg, send) => {
      const action = actionOf(msg, config.action, TRIGGER_ACTIONS);
      if (action === 'configure') msg.payload = await group.configure(msg.payload);
      else await act(action, msg.payload);
      send(msg);
    });
  });
}

interface TriggerNode extends Node {
  /** What the button on the node does: its action, or for `configure` a trigger. */
  press(): Promise<unknown>;
}

export = register;
