// The one way in which nodes take a message.
import type { Node, NodeAPI, NodeMessage } from 'node-red';
import { GigeError, messageOf, toGigeError } from '../../lib/common/errors';
import { oneOf } from '../../lib/common/values';
import { NodeStatus } from './status';

export type Message = NodeMessage & Record<string, unknown>;
/** An array addresses the outputs, as in Node-RED. */
export type Send = (msg: Message | (Message | Message[] | null)[]) => void;

/** A failure goes to `done`, once, and shows under the node until a message succeeds. */
export function onInput(node: Node, handle: (msg: Message, send: Send) => void | Promise<void>): void {
  const status = NodeStatus.of(node);
  const run = async (msg: Message, send: Send, done: (error?: Error) => void): Promise<void> => {
    try {
      await handle(msg, send);
    } catch (error) {
      status.fail(error);
      return done(copyOf(error));
    }
    status.clearFailure();
    done();
  };
  node.on('input', (msg, send, done) => void run(msg, send, done));
}

/** One cause may fail many messages, and Node-RED hands the error object itself on to the flow. */
export function copyOf(error: unknown): GigeError {
  const { code, message, status, cause } = toGigeError(error);
  return new GigeError(code, message, { status, cause });
}

/** `msg.action`, or else the action chosen in the dialog, or else the first of `choices`. */
export function actionOf<Action extends string>(
  msg: Message,
  configured: unknown,
  choices: readonly Action[],
): Action {
  const isGiven = (value: unknown): boolean => value !== undefined && value !== null && value !== '';
  if (isGiven(msg.action)) return oneOf('msg.action', msg.action, choices, 'GIGE_BAD_ACTION');
  return oneOf('The action', isGiven(configured) ? configured : choices[0], choices, 'GIGE_BAD_ACTION');
}

/** The value of a typed input. Numbers and JSON are given as typed, for the checks that follow to read. */
export function typedValue(
  RED: NodeAPI,
  node: Node,
  msg: Message,
  value: unknown,
  type: string,
): Promise<unknown> {
  if (['num', 'json', 'str'].includes(type)) return Promise.resolve(value);
  return new Promise((resolve, reject) => {
    RED.util.evaluateNodeProperty(String(value), type, node, msg, (error, result: unknown) =>
      error ? reject(error) : resolve(result),
    );
  }).catch((cause: unknown) => {
    throw new GigeError('GIGE_BAD_OPTION', `cannot read ${type}.${String(value)}: ${messageOf(cause)}`, {
      cause,
    });
  });
}

/** For a node whose properties make no sense: it says so now, and fails every message. */
export function refuseToRun(node: Node, error: unknown): void {
  const report = setImmediate(() => {
    NodeStatus.of(node).fail(error);
    node.error(copyOf(error), {});
  });
  node.on('close', () => clearImmediate(report));
  onInput(node, () => {
    throw error;
  });
}
