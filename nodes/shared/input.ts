// The one way in which nodes take a message.
import type { Node, NodeAPI, NodeMessage } from 'node-red';
import { GigeError, messageOf, toGigeError } from '../../lib/common/errors';
import { isRecord, oneOf } from '../../lib/common/values';
import { NodeStatus } from './status';

export type Message = NodeMessage & Record<string, unknown>;
/** An array addresses the outputs, as in Node-RED. */
export type Send = (msg: Message | (Message | Message[] | null)[]) => void;
type Handler = (msg: Message, send: Send) => void | Promise<void>;

const isGiven = (value: unknown): boolean => value !== undefined && value !== null && value !== '';

/** A failure goes to `done`, once, and shows under the node until a message succeeds. */
export function onInput(node: Node, handle: Handler): void {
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

/**
 * `onInput` for a node that has actions. `msg.action` is removed before the message leaves by any way, because
 * it would steer the next node too, be that one of ours or an MQTT node. A failed message keeps it in
 * `msg.failedAction`, so that a flow that sends it back to this node retries the same action.
 */
export function onAction(node: Node, handle: Handler): void {
  onInput(node, async (msg, send) => {
    if (isRecord(msg.failedAction) && msg.failedAction.node === node.id) {
      if (!isGiven(msg.action)) msg.action = msg.failedAction.action;
      delete msg.failedAction;
    }
    const { action } = msg;
    try {
      await handle(msg, (output) => {
        delete msg.action;
        send(output);
      });
    } catch (error) {
      if (isGiven(action)) msg.failedAction = { action, node: node.id };
      throw error;
    } finally {
      delete msg.action;
    }
  });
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

/** For a node whose properties make no sense: it says so now, and fails every message that `listen` brings. */
export function refuseToRun(node: Node, error: unknown, listen = onInput): void {
  const report = setImmediate(() => {
    NodeStatus.of(node).fail(error);
    node.error(copyOf(error), {});
  });
  node.on('close', () => clearImmediate(report));
  listen(node, () => {
    throw error;
  });
}
