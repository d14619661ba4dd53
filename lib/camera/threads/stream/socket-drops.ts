import { readFileSync } from 'node:fs';
import { monotonicMs } from '../../../common/clock';

const READ_EVERY_MS = 100;
/** A frame is given up about a second after its packets went missing. */
const BLAME_MS = 2000;

function readDrops(port: number): number {
  try {
    const local = `:${port.toString(16).toUpperCase().padStart(4, '0')}`;
    const rows = readFileSync('/proc/net/udp', 'latin1').split('\n');
    const row = rows.map((line) => line.trim().split(/\s+/)).find((cells) => cells[1]?.endsWith(local));
    return Number(row?.at(-1) ?? 0);
  } catch {
    return 0;
  }
}

/** Tells a frame that this machine dropped from one that the network did. Only Linux reports that. */
export class SocketDrops {
  private drops = 0;
  private readAt = -Infinity;
  private grewAt = -Infinity;

  constructor(private readonly port: number) {}

  /** The drops so far were made on purpose. */
  forget(): void {
    this.drops = readDrops(this.port);
  }

  /** Whether the socket's buffer has overflowed since the loss before, or a moment before that. */
  overflowed(): boolean {
    const now = monotonicMs();
    if (now - this.readAt >= READ_EVERY_MS) {
      const drops = readDrops(this.port);
      if (drops > this.drops) this.grewAt = now;
      [this.drops, this.readAt] = [drops, now];
    }
    return now - this.grewAt < BLAME_MS;
  }
}
