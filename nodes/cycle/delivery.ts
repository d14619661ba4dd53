// Gets a verdict to the next nodes although a deploy may stop them at any moment.
import type { Node, NodeAPI } from 'node-red';
import type { Message } from '../shared/input';

const HOOK = 'preDeliver.gige-cycle';

interface Delivery {
  msg: Message;
  destination: { node: Node };
}

/** `RED.hooks`, which Node-RED's test helper lacks. */
interface Hooks {
  add(id: string, hook: (delivery: Delivery) => boolean): void;
  remove(id: string): void;
}

const wiresOf = (node: Node): string[][] => (Reflect.get(node, 'wires') as string[][] | undefined) ?? [];

/**
 * Like `node.send`, but the receivers have the messages when it returns. Node-RED would deliver them a turn later,
 * and drop them if a deploy came in between.
 */
export function sendAtOnce(RED: NodeAPI, node: Node, outputs: (Message | Message[] | null)[]): void {
  const hooks = RED.hooks as unknown as Hooks | undefined;
  const deliveries: Delivery[] = [];
  hooks?.add(HOOK, (delivery) => (deliveries.push(delivery), false));
  try {
    node.send(outputs);
  } finally {
    hooks?.remove(HOOK);
  }
  // Only now, when each receiver's copy has been made.
  for (const { destination, msg } of deliveries) destination.node.receive(msg);
}

/** The ids of the nodes behind the first `outputs` outputs of `node` that do not run. */
export function stoppedBehind(RED: NodeAPI, node: Node, outputs: number): string[] {
  const stopped: string[] = [];
  const downstream = new Set(wiresOf(node).slice(0, outputs).flat());
  for (const id of downstream) {
    const next = RED.nodes.getNode(id) as Node | null;
    if (!next) stopped.push(id);
    else for (const further of wiresOf(next).flat()) downstream.add(further);
  }
  return stopped;
}
