// The control thread of one camera. It outlives its sessions, so that a reconnect finds the description parsed.
import { join } from 'node:path';
import { workerData } from 'node:worker_threads';
import { GigeError, toErrorData, ignoreRefusal } from '../../../common/errors';
import type { ErrorData } from '../../../common/errors';
import { post, serve, Thread } from '../../../common/thread';
import type { FeatureValue } from '../../../genicam';
import { hex } from '../../../gvcp/addresses';
import { ControlChannel } from '../../../gvcp/control-channel';
import { STANDARD_EVENTS } from '../../../gvcp/packets';
import type { EventEntry } from '../../../gvcp/packets';
import type { Located } from '../../address';
import type { LinkOptions } from '../../options';
import type { FramePipe } from '../stream/messages';
import type { StreamApi } from '../stream/worker';
import { DescriptionCache } from './description-cache';
import { ExposureEvents } from './exposure-events';
import { Operations } from './operations';
import { Session } from './session';

const MAX_WAITING_EVENTS = 1000;
const OPENING_GRACE_MS = 300;

/** What the control thread is started with. */
export interface ControlData {
  line: FramePipe;
  /** Camera events not yet taken by the consumer, then those dropped because it was slow. */
  events: Int32Array;
}

/** An event from the camera's message channel. */
export interface CameraEvent {
  /** From the camera's description, or the id in hex. */
  name: string;
  id: number;
  frameId: number | string;
  ticks: string;
  /** Host epoch milliseconds. */
  time: number;
  values: Record<string, FeatureValue>;
}

/** What the control thread reports by itself. */
export type ControlEvent =
  | { kind: 'bound'; port: number }
  | { kind: 'lost'; error: ErrorData }
  | { kind: 'streamError'; error?: ErrorData }
  | { kind: 'camera'; event: CameraEvent; isExposure: boolean; isPrivate: boolean };

/** What the control thread learns when it connects. */
export interface SessionInfo {
  ticksPerSecond: number;
  /** Features of the description that could not be understood. */
  warnings: string[];
}

const { line, events } = workerData as ControlData;
const descriptions = new DescriptionCache();
const exposureEvents = new ExposureEvents();
let thread: Thread<StreamApi> | undefined;
let session: Session | undefined;
/** The release of the last session, which a second call to `close` must wait for too. */
let releasing: Promise<void> | undefined;
let opening: { channel?: ControlChannel; done: Promise<unknown> } | undefined;

function streamThread(): Thread<StreamApi> {
  return (thread ??= new Thread(join(__dirname, '..', 'stream', 'worker.js'), {
    workerData: line,
    transferList: [line.messages, line.notices],
    // The port to the consumer went with it, so this thread ends too, and both are made anew.
    onCrash: (error) => {
      throw error;
    },
  }));
}

function relay({ id, block, ticks, bytes }: EventEntry): void {
  const current = session;
  if (!current) return;
  if (Atomics.load(events, 0) >= MAX_WAITING_EVENTS) return void Atomics.add(events, 1, 1);
  Atomics.add(events, 0, 1);
  const time = Date.now();
  const { name: exposureName, isPrivate } = exposureEvents;
  const frameId = block <= Number.MAX_SAFE_INTEGER ? Number(block) : String(block);
  const read = current.run(() => ignoreRefusal(current.device.features.readEvent(id, bytes)));
  void read
    .catch(() => undefined)
    .then((known) => {
      const event = {
        name: STANDARD_EVENTS[id] ?? known?.name ?? hex(id),
        id,
        frameId,
        ticks: String(ticks),
        time,
        values: known?.values ?? {},
      };
      const isExposure = event.name === exposureName;
      post<ControlEvent>({ kind: 'camera', event, isExposure, isPrivate: isExposure && isPrivate });
    });
}

async function open(
  { endpoint, identity }: Located,
  options: LinkOptions,
  preferredPort?: number,
): Promise<SessionInfo> {
  const channel = await ControlChannel.open(endpoint, { preferredPort });
  if (opening) opening.channel = channel;
  post<ControlEvent>({ kind: 'bound', port: channel.local.port });
  try {
    session = await Session.open(channel, identity, options, {
      descriptions,
      exposureEvents,
      counters: line.counters,
      streamThread,
      onEvent: relay,
      onStreamError: (error) =>
        post<ControlEvent>({ kind: 'streamError', error: error && toErrorData(error) }),
      onLost: (error) => post<ControlEvent>({ kind: 'lost', error: toErrorData(error) }),
    });
  } catch (error) {
    await channel.close();
    throw error;
  }
  return { ticksPerSecond: session.device.ticksPerSecond, warnings: session.warnings };
}

const api = {
  open(...args: Parameters<typeof open>): Promise<SessionInfo> {
    const done = open(...args);
    opening = { done: done.catch(() => undefined).finally(() => (opening = undefined)) };
    return done;
  },

  operate(name: keyof Operations, args: unknown[]): Promise<unknown> {
    if (!session) throw new GigeError('GIGE_NOT_CONNECTED', 'the camera is not connected.');
    const operations = new Operations(session);
    return session.run(() => (operations[name] as (...args: unknown[]) => Promise<unknown>)(...args));
  },

  /** `signal` is for a caller that has to block until the camera is released. */
  async close(signal?: Int32Array): Promise<void> {
    if (opening) {
      // A download is cut short, but a camera of which control is being taken must be given back.
      const timer = setTimeout(() => void opening?.channel?.close(), OPENING_GRACE_MS);
      await opening.done;
      clearTimeout(timer);
    }
    if (session) releasing = session.close().finally(() => (releasing = undefined));
    session = undefined;
    await releasing;
    if (signal) {
      Atomics.store(signal, 0, 1);
      Atomics.notify(signal, 0);
    }
    await thread?.call('close');
  },
};

/** The calls that the control thread answers. */
export type ControlApi = typeof api;

serve(api);
