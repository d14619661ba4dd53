// gige-discover: finds cameras and sets their addresses, and only when a message asks.
import type { Node, NodeAPI, NodeDef } from 'node-red';
import { GigeError } from '../../lib/common/errors';
import { SerialQueue } from '../../lib/common/serial-queue';
import { isBlank, isRecord, show } from '../../lib/common/values';
import { discover } from '../../lib/gvcp/discovery/discover';
import type { DiscoverOptions, FoundCamera } from '../../lib/gvcp/discovery/discover';
import { lookUp } from '../../lib/gvcp/discovery/look-up';
import { setIp } from '../../lib/gvcp/discovery/set-ip';
import type { SetIpRequest } from '../../lib/gvcp/discovery/set-ip';
import { actionOf, onAction } from '../shared/input';
import { NodeStatus } from '../shared/status';

const ACTIONS = ['scan', 'set-ip'] as const;
/** Each action takes a second or more, so a longer queue would only give outdated answers. */
const MAX_WAITING = 32;

interface DiscoverConfig extends NodeDef {
  action?: string;
  timeout?: string | number;
  address?: string;
  ip?: string;
  gateway?: string;
  persistent?: boolean | string;
}

async function scan(payload: unknown, options: DiscoverOptions): Promise<FoundCamera[]> {
  const name = isRecord(payload) ? payload.address : undefined;
  if (isBlank(name)) return discover(options);
  if (typeof name === 'string' || typeof name === 'number')
    return (await lookUp(String(name).trim(), options)).named;
  throw new GigeError('GIGE_BAD_ADDRESS', `msg.payload.address must be text, not ${show(name)}.`);
}

/** The dialog's fields, overridden by those of the payload. Other payloads, such as a timestamp, are ignored. */
function requestOf({ address, ip, gateway, persistent }: DiscoverConfig, payload: unknown): SetIpRequest {
  const isJson = (typeof payload === 'string' || Buffer.isBuffer(payload)) && /^\s*\{/.test(String(payload));
  if (isJson || Array.isArray(payload)) {
    // Ignoring this payload would set the dialog's address instead of the intended one.
    const way = isJson ? 'Put a JSON node before this one.' : 'Send one message for each camera.';
    throw new GigeError(
      'GIGE_BAD_OPTION',
      `set-ip takes an object in msg.payload, not ${show(payload)}. ${way}`,
    );
  }
  const given = isRecord(payload) ? payload : {};
  const fields = { address: isBlank(given.mac) ? address : undefined, ip, gateway, persistent };
  const entries = [...Object.entries(fields), ...Object.entries(given)];
  return Object.fromEntries(entries.filter(([, value]) => !isBlank(value))) as unknown as SetIpRequest;
}

function register(RED: NodeAPI): void {
  RED.nodes.registerType('gige-discover', function (this: Node, config: DiscoverConfig) {
    RED.nodes.createNode(this, config);
    const status = NodeStatus.of(this);
    const queue = new SerialQueue(MAX_WAITING);
    const closing = new AbortController();
    const { signal } = closing;
    let running: Promise<unknown> = Promise.resolve();

    const runScan = async (payload: unknown): Promise<FoundCamera[]> => {
      status.show('scanning', 'blue', 'ring');
      const timeoutMs = isBlank(config.timeout) ? undefined : (config.timeout as number);
      const cameras = await scan(payload, { timeoutMs, signal, onWarning: (message) => this.warn(message) });
      const unreachable = cameras.filter(({ reachable }) => !reachable).length;
      const text = `${cameras.length} found${unreachable > 0 ? `, ${unreachable} out of reach` : ''}`;
      status.show(text, cameras.length === 0 || unreachable > 0 ? 'yellow' : 'green');
      return cameras;
    };

    const runSetIp = async (payload: unknown): Promise<unknown> => {
      status.show('setting the address', 'blue', 'ring');
      const result = await setIp(requestOf(config, payload), { signal });
      status.show(`at ${result.camera.ip}`);
      return result;
    };

    onAction(this, async (msg, send) => {
      const run = actionOf(msg, config.action, ACTIONS) === 'scan' ? runScan : runSetIp;
      msg.payload = await queue.run(() => (running = run(msg.payload)));
      send(msg);
    });

    this.on('close', (done: () => void) => {
      closing.abort();
      void running.then(
        () => done(),
        () => done(),
      );
    });
  });
}

export = register;
