// Where a node of the editor runs, and the environment variables that it sees there.
import type { Node, NodeAPI } from 'node-red';

/** A node's id and that of its flow, as the runtime knows them. In a subflow, the flow is the instance. */
interface Place {
  id: string;
  z: string;
}

/** Node-RED's `RED.util.getSetting`, which the published types lack. Undefined for a variable that is not set. */
type GetSetting = (node: Node | undefined, name: string) => unknown;

/** The runtime id of the first running instance; undefined if there is none, or if `z` is no subflow. */
function firstInstanceOf(RED: NodeAPI, z: string): string | undefined {
  let first: string | undefined;
  RED.nodes.eachNode((config) => {
    if (config.type !== `subflow:${z}`) return;
    const { id } = runningPlaceOf(RED, config);
    if (RED.nodes.getNode(id)) first ??= id;
  });
  return first;
}

/** A node in a subflow runs once in each instance. `instance` is the runtime id of one, by default the first. */
export function runningPlaceOf(RED: NodeAPI, node: { id: string; z?: unknown; instance?: unknown }): Place {
  const z = typeof node.z === 'string' ? node.z : '';
  const instance = typeof node.instance === 'string' ? node.instance : firstInstanceOf(RED, z);
  return instance ? { id: `${instance}-${node.id}`, z: instance } : { id: node.id, z };
}

/** A running node that sees the variables of the flow `z`, and no others. */
function nodeInScopeOf(RED: NodeAPI, z: string): Node | undefined {
  // A subflow's instance sees the variables of the subflow, not only those of the flow that it stands in.
  let found = RED.nodes.getNode(z) ?? undefined;
  RED.nodes.eachNode((config) => {
    if ((config.z || '') !== z || config.type.startsWith('subflow:')) return;
    found ??= RED.nodes.getNode(config.id) ?? undefined;
  });
  if (!found) return z ? nodeInScopeOf(RED, '') : undefined;
  // A config node is in no group.
  return Object.create(found, { g: { value: undefined } }) as Node;
}

/** Replaces `${NAME}` in a config node's properties as a deploy would. A variable that is not set stays. */
export function withEnvironment(
  RED: NodeAPI,
  { z }: Place,
  properties: Record<string, unknown>,
): Record<string, unknown> {
  const { getSetting } = RED.util as unknown as { getSetting: GetSetting };
  const scope = nodeInScopeOf(RED, z);
  const resolve = (value: unknown): unknown => {
    const name = typeof value === 'string' ? /^\$[{(](\S+)[})]$/.exec(value)?.[1] : undefined;
    return name === undefined ? value : (getSetting(scope, name) ?? value);
  };
  return Object.fromEntries(Object.entries(properties).map(([name, value]) => [name, resolve(value)]));
}
