// Input handling that all nodes share: errors, actions and typed inputs.
import type { Node, NodeAPI, NodeMessage } from 'node-red';
import { GigeError, messageOf, toGigeError } from '../../lib/common/errors';
import { isRecord, oneOf } from '../../lib/common/values';
import { NodeStatus } from './status';

/** A Node-RED message with any further properties. */
export type Message = NodeMessage & Record<string, unknown>;
/** An array addresses the outputs, as in Node-RED. */
export type Send = (msg: Message | (Message | Message[] | null)[]) => void;
type Handler = (msg: Message, send: Send) => void | Promise<void>;

const isGiven = (value: unknown): boolean => value !== undefined && value !== null && value !== '';

/** Handles the node's messages. An error goes to `done` once, and shows as the status until a message succeeds. */
export function onInput(node: Node, handle: Handler): void {
  const status = NodeStatus.of(node);
  const run = async (msg: Message, send: Send, done: (error?: Error) => void): Promise<void> => {
    try {
      await handle(msg, send);
    } catch (error) {
      status.fail(error);
      return done(copyError(error));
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

/** Copies an error. Node-RED gives the object itself to the flow, and one error may fail many messages. */
export function copyError(error: unknown): GigeError {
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

/** Runs `callback` once the whole flow has started. Before that, Catch and Status nodes receive nothing. */
export function afterFlowStart(node: Node, callback: () => void): void {
  const immediate = setImmediate(callback);
  node.on('close', () => clearImmediate(immediate));
}

/** For a node with invalid properties: reports the error at deploy, and fails every message with it. */
export function refuseToRun(node: Node, error: unknown, listen = onInput): void {
  afterFlowStart(node, () => {
    NodeStatus.of(node).fail(error);
    node.error(copyError(error), {});
  });
  listen(node, () => {
    throw error;
  });
}
