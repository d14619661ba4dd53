import { createHash } from 'node:crypto';
import type { AddressResolver } from '../../lib/camera/address';
import { startSimulator } from '../../lib/simulator';
import type { Simulator } from '../../lib/simulator';

/** The choices of the `simulate` property. */
export const SIMULATED_MODELS = ['CB-030GE', 'CM-030GE'] as const;
type SimulatedModel = (typeof SIMULATED_MODELS)[number];

const hosted = new Map<string, HostedSimulator>();

/** The simulator of a gige-camera node. It runs while a connection to it is open, so it survives a redeploy. */
export class HostedSimulator {
  /** All users get the same function, so that the pool gives them one connection. */
  readonly address: AddressResolver = async () => (await this.simulator()).address;
  private running?: Promise<Simulator>;
  private users = 0;

  private constructor(
    private readonly key: string,
    private readonly model: SimulatedModel,
  ) {
    Object.defineProperty(this.address, 'name', { value: `simulated ${model}` });
  }

  static acquire(nodeId: string, model: SimulatedModel): HostedSimulator {
    const key = `${model} ${nodeId}`;
    const simulator = hosted.get(key) ?? new HostedSimulator(key, model);
    hosted.set(key, simulator);
    simulator.users++;
    return simulator;
  }

  /** Starts it if it is not running, which after a crash is like a power cycle. */
  simulator(): Promise<Simulator> {
    return (this.running ??= this.start());
  }

  async release(): Promise<void> {
    if (--this.users > 0) return;
    hosted.delete(this.key);
    await this.running?.then((simulator) => simulator.close()).catch(() => undefined);
  }

  private async start(): Promise<Simulator> {
    // From the node's id, so that the camera is the same one after a restart.
    const serial = `SIM${createHash('sha256').update(this.key).digest('hex').slice(0, 6).toUpperCase()}`;
    try {
      const simulator = await startSimulator({ model: this.model, serial });
      simulator.once('crash', () => (this.running = undefined));
      return simulator;
    } catch (error) {
      this.running = undefined;
      throw error;
    }
  }
}
