import { attachFilter, detachFilter } from './mmsg';
import { Format } from './packets';

/** A filter takes the kernel a while to compile, which a shorter pause would not repay. */
const SHORTEST_PAUSE_MS = 60;
/** The filter goes this long before data is wanted, since timers are late. */
const LEAD_MS = 20;
const LONGEST_TIMER_MS = 60_000;

const Op = { LoadWord: 0x20, LoadHalf: 0x28, LoadByte: 0x30, And: 0x54, JumpIfEqual: 0x15, Return: 0x06 };
/** A filter's offsets count from the UDP header. The IP header has a range of its own. */
const SOURCE_IP_AT = -0x100000 + 12;
const STATUS_AT = 8;
const FORMAT_AT = 12;

/** Drops the data packets that `senderIp` sends without an error. */
function programFor(senderIp: number): Buffer {
  // Each is an operation, its operand, and how many instructions to skip if true and if false.
  const instructions = [
    [Op.LoadWord, SOURCE_IP_AT],
    [Op.JumpIfEqual, senderIp, 0, 6],
    [Op.LoadHalf, STATUS_AT],
    [Op.JumpIfEqual, 0, 0, 4],
    [Op.LoadByte, FORMAT_AT],
    [Op.And, 0x0f],
    [Op.JumpIfEqual, Format.Payload, 2, 0],
    [Op.JumpIfEqual, Format.MultiPart, 1, 0],
    [Op.Return, 0xffffffff],
    [Op.Return, 0],
  ];
  const program = Buffer.from(new ArrayBuffer(8 * instructions.length));
  instructions.forEach(([operation = 0, operand = 0, ifTrue = 0, ifFalse = 0], index) => {
    program.set([operation, 0, ifTrue, ifFalse], 8 * index);
    program.writeUInt32LE(operand >>> 0, 8 * index + 4);
  });
  return program;
}

/**
 * Has the kernel drop a stream's data packets while nobody wants them, which spares reading them. Leaders and
 * trailers still come, so the frames can be counted.
 */
export class DataFilter {
  /** Whether the next packets from the socket may have come through the filter. */
  hasFiltered = false;
  private isAttached = false;
  private readonly program: Buffer;
  private timer?: NodeJS.Timeout;
  private timerAt?: number;

  /** `wake` must read the socket and call `update`. */
  constructor(
    private readonly fd: number,
    senderIp: number,
    private readonly wake: () => void,
  ) {
    this.program = programFor(senderIp);
  }

  /** Call when the socket has been read empty. Returns true if it must be read again at once. */
  update(now: number, wantedFrom: number): boolean {
    const until = wantedFrom - LEAD_MS;
    if (this.isAttached && now >= until) {
      this.remove();
      return true;
    }
    if (!this.isAttached && until - now >= SHORTEST_PAUSE_MS)
      this.isAttached = attachFilter(this.fd, this.program);
    this.hasFiltered = this.isAttached;
    if (this.isAttached && this.timerAt !== until) this.wakeAt(until, now);
    return false;
  }

  remove(): void {
    if (this.isAttached) detachFilter(this.fd);
    clearTimeout(this.timer);
    this.isAttached = false;
    this.timerAt = undefined;
  }

  private wakeAt(time: number, now: number): void {
    clearTimeout(this.timer);
    this.timerAt = time;
    this.timer = setTimeout(
      () => {
        this.timerAt = undefined;
        this.wake();
      },
      Math.min(time - now, LONGEST_TIMER_MS),
    );
  }
}
