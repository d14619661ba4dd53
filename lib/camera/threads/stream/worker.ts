// The stream thread. The control thread commands it; frames go past that thread, straight to the consumer.
import { workerData } from 'node:worker_threads';
import { GigeError } from '../../../common/errors';
import { serve } from '../../../common/thread';
import type { Endpoint } from '../../../gvcp/udp';
import { Receiver } from '../../../gvsp/receiver';
import type { ReceiverKind, ReceiverOptions } from '../../../gvsp/receiver';
import type { FrameLabels } from '../../../profiles/frame-labels';
import type { FramePipe } from './messages';
import { FrameSender } from './frame-sender';
import { Stream } from './stream';
import type { StreamStart } from './stream';

/** The socket that receives a stream. */
export interface StreamSocket {
  port: number;
  receiver: ReceiverKind;
  bufferBytes: number;
}

const line = workerData as FramePipe;
const sender = new FrameSender(line);
let stream: Stream | undefined;
line.notices.on('message', () => stream?.receiver.poll());

function opened(): Stream {
  if (!stream) throw new GigeError('GIGE_CLOSED', 'the stream was closed.');
  return stream;
}

const api = {
  async open(camera: Endpoint, options: ReceiverOptions, queueMegabytes: number): Promise<StreamSocket> {
    await api.close();
    const receiver = await Receiver.open(options);
    sender.limitKilobytes = queueMegabytes * 1024;
    stream = new Stream(receiver, camera, sender, line.counters, line.demand);
    return { port: receiver.port, receiver: receiver.kind, bufferBytes: receiver.bufferBytes };
  },
  /** A stateful firewall lets in what answers a packet that went out. */
  openFirewall: (to: Endpoint): void => opened().receiver.send(Buffer.alloc(8), to),
  listenForTests: (): void => opened().listenForTests(),
  testArrived: (bytes: number, waitMs: number): Promise<boolean> => opened().testArrived(bytes, waitMs),
  start: (start: StreamStart): void => opened().start(start),
  useLabels: (labels: FrameLabels | undefined): void => opened().labeller.use(labels),
  setFreeRunning: (isFreeRunning: boolean): void => stream?.setFreeRunning(isFreeRunning),
  catchUp: async (): Promise<void> => stream?.catchUp(),
  drain: async (): Promise<void> => stream?.drain(),
  stop: async (): Promise<void> => stream?.stop(),
  async close(): Promise<void> {
    const closing = stream;
    stream = undefined;
    await closing?.close();
  },
};

/** The calls that the stream thread answers. */
export type StreamApi = typeof api;

serve(api);
