import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';
import type { MessagePort } from 'node:worker_threads';
import { Backlog, Demand } from './messages';
import type { FramePipe, StreamMessage, WaitingMessage } from './messages';

/** The flow's end of the pipe from a camera's stream thread. It outlives a thread that crashes. */
export class FrameInlet {
  private readonly demand = new Float64Array(new SharedArrayBuffer(8 * Object.keys(Demand).length));
  private notices?: MessagePort;

  constructor(
    private readonly counters: Float64Array,
    private readonly onMessage: (message: WaitingMessage) => void,
  ) {}

  /** Returns the other end, for a new thread. */
  open(): FramePipe {
    const [messages, notices] = [new MessageChannel(), new MessageChannel()];
    const backlog = new Int32Array(new SharedArrayBuffer(4 * Object.keys(Backlog).length));
    // A port with unread messages does not close with its other end, nor once they have been read.
    let users = 1;
    const release = (): void => {
      if (--users === 0) messages.port1.close();
    };
    this.notices = notices.port1.on('close', release).on('message', (kilobytes: number) => {
      users++;
      const take = (): StreamMessage => {
        Atomics.sub(backlog, Backlog.Held, kilobytes);
        const message = receiveMessageOnPort(messages.port1)!.message as StreamMessage;
        release();
        return message;
      };
      Atomics.sub(backlog, Backlog.Unseen, kilobytes);
      this.onMessage({ kilobytes, crowded: Atomics.exchange(backlog, Backlog.Crowded, 0) === 1, take });
    });
    const { counters, demand } = this;
    return { messages: messages.port2, notices: notices.port2, backlog, counters, demand };
  }

  /** Says which frames are wanted: see `Demand`. */
  want(from: number, isArmed: boolean): void {
    const { demand } = this;
    const before = demand[Demand.From]!;
    const hasGrown = from < before || (before > 0 && isArmed && !demand[Demand.Armed]);
    demand[Demand.From] = from;
    demand[Demand.Armed] = Number(isArmed);
    if (hasGrown) this.notices?.postMessage(null);
  }
}
