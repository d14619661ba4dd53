import { createHash } from 'node:crypto';
import type { AddressResolver } from '../../lib/camera/address';
import type { GigeError } from '../../lib/common/errors';
import { startSimulator } from '../../lib/simulator';
import type { Simulator, SimulatorOptions } from '../../lib/simulator';

/** What a gige-camera node can choose of its simulator. */
export type Simulated = Pick<SimulatorOptions, 'model' | 'replay' | 'replayRate'>;

/** Each look at a replay's folder may start a thread, so it is less frequent than the attempts to connect. */
const LOOK_AGAIN_MS = 1500;

const hosted = new Map<string, HostedSimulator>();

/** The simulator of a gige-camera node. It runs while a connection to it is open, so it survives a redeploy. */
export class HostedSimulator {
  /** All users get the same function, so that the pool gives them one connection. */
  readonly address: AddressResolver = async () => (await this.simulator()).address;
  /** Is told of each file that a replay leaves out. */
  onUnreadable?: (error: GigeError) => void;
  /** Set by a gige-simulator node whose belt stands, since parts would pass before it can stop the belt. */
  startsStanding = false;
  private running?: Promise<Simulator>;
  private users = 0;

  private constructor(
    private readonly key: string,
    private readonly options: Simulated,
  ) {
    Object.defineProperty(this.address, 'name', {
      value: options.replay ? 'replay' : `simulated ${options.model}`,
    });
  }

  /** With `rewind`, a replay that is under way is left to its users, and another starts at the first picture. */
  static acquire(nodeId: string, options: Simulated, rewind: boolean): HostedSimulator {
    const key = [...Object.values(options), nodeId].join(' ');
    if (rewind && options.replay) hosted.delete(key);
    const simulator = hosted.get(key) ?? new HostedSimulator(key, options);
    hosted.set(key, simulator);
    simulator.users++;
    return simulator;
  }

  get isReplay(): boolean {
    return this.options.replay !== undefined;
  }

  /** Starts it if it is not running, which after a crash is like a power cycle. */
  simulator(): Promise<Simulator> {
    return (this.running ??= this.start());
  }

  async release(): Promise<void> {
    if (--this.users > 0) return;
    if (hosted.get(this.key) === this) hosted.delete(this.key);
    await this.running?.then((simulator) => simulator.close()).catch(() => undefined);
  }

  private async start(): Promise<Simulator> {
    // From the node's id, so that the camera is the same one after a restart.
    const serial = `SIM${createHash('sha256').update(this.key).digest('hex').slice(0, 6).toUpperCase()}`;
    const forget = (): void => (this.running = undefined);
    try {
      const running = !this.startsStanding;
      const simulator = await startSimulator({ ...this.options, serial, conveyor: { running } });
      if (!running && !this.startsStanding) await simulator.setConveyor({ running: true });
      return simulator.once('crash', forget).on('unreadable', (error) => this.onUnreadable?.(error));
    } catch (error) {
      if (this.options.replay) setTimeout(forget, LOOK_AGAIN_MS).unref();
      else forget();
      throw error;
    }
  }
}
