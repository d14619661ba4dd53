import { Privilege } from '../../gvcp/bootstrap';
import { Status } from '../../gvcp/status';
import type { Endpoint } from '../../gvcp/udp';
import { StatusError } from '../registers';
import type { Environment } from '../environment';

/** The other program of `heldByOther` and `deadController`. Nothing is ever sent to it. */
const OTHER_PROGRAM: Endpoint = { ip: '192.0.2.1', port: 50_000 };

/** Tracks which host controls the camera, and ends its control when its heartbeat stops. */
export class ControlPrivilege {
  holder?: Endpoint & { level: number };
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly environment: Environment,
    private readonly heartbeatMs: () => number,
    private readonly onEnd: () => void,
  ) {}

  isHeldBy({ ip, port }: Endpoint): boolean {
    return this.holder?.ip === ip && this.holder.port === port;
  }

  mayRead(from: Endpoint): boolean {
    return !this.holder || this.isHeldBy(from) || (this.holder.level & Privilege.Exclusive) === 0;
  }

  /** A write to the privilege register. */
  request(from: Endpoint, word: number): void {
    if (this.holder && !this.isHeldBy(from)) throw new StatusError(Status.AccessDenied);
    const level = word & (Privilege.Exclusive | Privilege.Control);
    if (level === Privilege.None) return this.end();
    if (!this.holder) this.environment.counters.controlGrants++;
    this.holder = { ip: from.ip, port: from.port, level };
  }

  /** Every command of the controller is a heartbeat. */
  onCommand(from: Endpoint): void {
    if (this.isHeldBy(from))
      this.expireAfter(Math.min(this.heartbeatMs(), this.environment.faults.heartbeatLimit || Infinity));
  }

  /** Another program takes over, for `ms` or without limit. With `Privilege.None` it releases control. */
  giveToOtherProgram(level: number, ms?: number): void {
    if (level === Privilege.None && !this.isHeldBy(OTHER_PROGRAM)) return;
    this.end();
    if (level !== Privilege.None) this.holder = { ...OTHER_PROGRAM, level };
    if (ms) this.expireAfter(ms);
  }

  end(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.environment.faults.deadController = 0;
    if (!this.holder) return;
    this.holder = undefined;
    this.onEnd();
  }

  private expireAfter(ms: number): void {
    clearTimeout(this.timer);
    // After a stall of this thread a heartbeat may be waiting in the socket: let it be read first.
    const timer = setTimeout(() => setImmediate(expire), Math.min(ms, 2 ** 31 - 1));
    const expire = (): void => {
      if (this.timer !== timer) return;
      this.environment.timeline.advance();
      this.environment.counters.heartbeatExpiries++;
      this.end();
    };
    this.timer = timer;
  }
}
