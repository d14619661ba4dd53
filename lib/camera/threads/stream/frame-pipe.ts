import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';
import { Backlog } from './messages';
import type { FramePipe, StreamMessage, WaitingMessage } from './messages';

/** Opens the flow's end of a pipe, and returns the other end, for a `FrameSender`. */
export function openFramePipe(
  counters: Float64Array,
  onMessage: (message: WaitingMessage) => void,
): FramePipe {
  const [messages, notices] = [new MessageChannel(), new MessageChannel()];
  const backlog = new Int32Array(new SharedArrayBuffer(4 * Object.keys(Backlog).length));
  notices.port1.on('message', (kilobytes: number) => {
    const take = (): StreamMessage => {
      Atomics.sub(backlog, Backlog.Held, kilobytes);
      return receiveMessageOnPort(messages.port1)!.message as StreamMessage;
    };
    Atomics.sub(backlog, Backlog.Unseen, kilobytes);
    onMessage({ kilobytes, crowded: Atomics.exchange(backlog, Backlog.Crowded, 0) === 1, take });
  });
  return { messages: messages.port2, notices: notices.port2, backlog, counters };
}
