// gige-status: a camera's state changes, statistics and events as messages.
import type { Node, NodeAPI, NodeDef } from 'node-red';
import { ratesBetween } from '../../lib/camera';
import type { CameraEvent, CameraStatus, Statistics } from '../../lib/camera';
import { booleanFrom, numberIn } from '../../lib/common/values';
import { onInput, refuseToRun } from '../shared/input';
import type { Message } from '../shared/input';
import { withDefaults } from '../shared/properties';
import { useCamera } from '../shared/use-camera';
import type { CameraAccess } from '../shared/use-camera';

const DEFAULTS = { states: true, events: true, interval: 5 };

interface StatusConfig extends NodeDef {
  camera?: string;
  states?: unknown;
  interval?: unknown;
  events?: unknown;
}

function report(node: Node, config: StatusConfig, access: CameraAccess): void {
  const properties = withDefaults(config, DEFAULTS);
  const states = booleanFrom('states', properties.states);
  const events = booleanFrom('events', properties.events);
  const seconds = numberIn('The interval', properties.interval, { min: 0, max: 86_400 });
  const { opened } = access;

  const message = (topic: string, payload: object): Message => {
    const { vendor, model, serial, address } = opened?.info ?? {};
    return { topic, payload, ...(opened?.info && { camera: { vendor, model, serial, address } }) };
  };
  const stateOf = ({ state, error }: CameraStatus): object => ({
    state,
    ...(error && { error: { code: error.code, message: error.message } }),
  });
  let last: Statistics | undefined = opened?.statistics();
  const statistics = (): Message => {
    const camera = access.camera();
    const now = camera.statistics();
    const rates = ratesBetween(last ?? now, now);
    last = now;
    const totals: Partial<Statistics> = { ...now, lost: { ...now.lost } };
    delete totals.at;
    return message('statistics', { ...stateOf(camera.status), ...rates, ...totals });
  };
  const onEvent = (event: CameraEvent): void => node.send(message('event', structuredClone(event)));

  if (states) access.onStatus((status) => node.send(message('state', stateOf(status))));
  if (events) opened?.on('event', onEvent);
  const timer =
    opened && seconds > 0 ? setInterval(() => node.send(statistics()), 1000 * seconds) : undefined;
  node.on('close', () => {
    clearInterval(timer);
    opened?.off('event', onEvent);
  });
  onInput(node, (msg, send) => send(Object.assign(msg, statistics())));
}

function register(RED: NodeAPI): void {
  RED.nodes.registerType('gige-status', function (this: Node, config: StatusConfig) {
    RED.nodes.createNode(this, config);
    try {
      report(this, config, useCamera(RED, this, config));
    } catch (error) {
      refuseToRun(this, error);
    }
  });
}

export = register;
