// Typed calls into a worker thread, and events out of it.
import { MessageChannel, parentPort, Worker } from 'node:worker_threads';
import type { MessagePort, Transferable, WorkerOptions } from 'node:worker_threads';
import { fromErrorData, GigeError, messageOf, toErrorData } from './errors';
import type { ErrorData } from './errors';

type Methods<Api> = { [Name in keyof Api]: (...args: never[]) => unknown };
type Call = { id: number; method: string; args: unknown[] };
type Reply<Event> = { id: number; value?: unknown; error?: ErrorData } | { event: Event };

/** Without it, V8 grows a busy thread's young generation up to 32 MB, which looks like a leak. */
const YOUNG_LIMIT = { maxYoungGenerationSizeMb: 6 };

/** A result whose buffers move to the caller instead of being copied. */
export class Moved<Value> {
  constructor(
    readonly value: Value,
    readonly buffers: Transferable[],
  ) {}
}
type Unmoved<Value> = Value extends Moved<infer Inner> ? Inner : Value;
/** What a call of a method in a thread resolves to. */
export type Result<Method extends (...args: never[]) => unknown> = Unmoved<Awaited<ReturnType<Method>>>;

interface ThreadOptions<Event> extends WorkerOptions {
  onEvent?: (event: Event) => void;
  /** The thread ended without `stop`. Calls in flight have been rejected with the same error. */
  onCrash?: (error: GigeError) => void;
}

/** A worker thread whose methods can be called. Buffers arrive as Uint8Array: see `asBuffer`. */
export class Thread<Api extends Methods<Api>, Event = never> {
  readonly worker: Worker;
  private readonly calls = new Map<number, { resolve(value: unknown): void; reject(error: Error): void }>();
  private nextId = 1;
  private ended?: GigeError;

  constructor(file: string, { onEvent, onCrash, ...options }: ThreadOptions<Event> = {}) {
    this.worker = new Worker(file, { resourceLimits: YOUNG_LIMIT, ...options });
    this.worker.on('message', (reply: Reply<Event>) => {
      if ('event' in reply) {
        if (!this.ended) onEvent?.(reply.event);
        return;
      }
      const call = this.calls.get(reply.id);
      this.calls.delete(reply.id);
      if (reply.error) call?.reject(fromErrorData(reply.error));
      else call?.resolve(reply.value);
    });
    const crashed = (reason: string): void => {
      if (this.ended) return;
      const error = new GigeError('GIGE_INTERNAL', `a worker thread ended unexpectedly (${reason}).`);
      this.end(error);
      onCrash?.(error);
    };
    this.worker.on('error', (error) => crashed(messageOf(error)));
    this.worker.on('exit', (code) => crashed(`exit code ${code}`));
  }

  get alive(): boolean {
    return !this.ended;
  }

  call<Name extends keyof Api & string>(
    method: Name,
    ...args: Parameters<Api[Name]>
  ): Promise<Result<Api[Name]>> {
    return this.callMoving([], method, ...args);
  }

  /** Like `call`, but `buffers` of the arguments move to the thread instead of being copied. */
  callMoving<Name extends keyof Api & string>(
    buffers: Transferable[],
    method: Name,
    ...args: Parameters<Api[Name]>
  ): Promise<Result<Api[Name]>> {
    return new Promise((resolve, reject) => {
      if (this.ended) throw this.ended;
      const id = this.nextId++;
      try {
        this.worker.postMessage({ id, method, args } satisfies Call, buffers);
      } catch (error) {
        throw new GigeError('GIGE_BAD_VALUE', `only plain data can be passed: ${messageOf(error)}`);
      }
      this.calls.set(id, { resolve, reject });
    });
  }

  async stop(): Promise<void> {
    this.end(new GigeError('GIGE_CLOSED', 'closed before the work was done.'));
    await this.worker.terminate();
  }

  private end(error: GigeError): void {
    this.ended ??= error;
    for (const call of this.calls.values()) call.reject(error);
    this.calls.clear();
  }
}

/** The worker's side: answers calls with the methods of `api`. */
export function serve<Api extends Methods<Api>>(api: Api): void {
  const answer = async ({ id, method, args }: Call): Promise<void> => {
    try {
      const value = await api[method as keyof Api](...(args as never[]));
      if (value instanceof Moved)
        parentPort?.postMessage({ id, value: value.value as unknown }, value.buffers);
      else parentPort?.postMessage({ id, value });
    } catch (error) {
      parentPort?.postMessage({ id, error: toErrorData(error) });
    }
  };
  parentPort?.on('message', (call: Call) => void answer(call));
}

/** The worker's side: sends an event to `onEvent`. */
export function post<Event>(event: Event, buffers: Transferable[] = []): void {
  parentPort?.postMessage({ event }, buffers);
}

let closedPort: MessagePort | undefined;

/** Frees the whole ArrayBuffer behind `bytes` without waiting for a collection, by moving it to nowhere. */
export function freeNow(bytes: Uint8Array): void {
  if (!closedPort) (closedPort = new MessageChannel().port1).close();
  closedPort.postMessage(undefined, [bytes.buffer as ArrayBuffer]);
}

/** A Buffer over the same bytes. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
