import { tickHertz } from '../models';
import type { Environment } from '../environment';
import { NS_PER_S } from '../timeline';

const TOP_BIT = 1n << 63n;

/** The camera's timestamp counter. */
export class CameraClock {
  private zeroNs: number;

  constructor(private readonly environment: Environment) {
    this.zeroNs = environment.timeline.now;
  }

  ticks(): bigint {
    const { timeline, setup, faults } = this.environment;
    const ticks = BigInt(Math.floor((timeline.now - this.zeroNs) / (NS_PER_S / tickHertz(setup))));
    return faults.hugeTicks ? ticks | TOP_BIT : ticks;
  }

  reset(): void {
    this.zeroNs = this.environment.timeline.now;
  }
}
