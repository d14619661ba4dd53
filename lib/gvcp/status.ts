import { hex } from './addresses';

/** The status codes of both the control and the stream protocol. */
export const Status = {
  Success: 0x0000,
  Resent: 0x0100,
  NotImplemented: 0x8001,
  InvalidParameter: 0x8002,
  InvalidAddress: 0x8003,
  WriteProtected: 0x8004,
  BadAlignment: 0x8005,
  AccessDenied: 0x8006,
  Busy: 0x8007,
  PacketUnavailable: 0x800c,
  DataOverrun: 0x800d,
  InvalidHeader: 0x800e,
  PacketNotYetAvailable: 0x8010,
  PacketAndPreviousRemoved: 0x8011,
  PacketRemoved: 0x8012,
  NoReferenceTime: 0x8013,
  TemporarilyUnavailable: 0x8014,
  Overflow: 0x8015,
  ActionLate: 0x8016,
  Error: 0x8fff,
} as const;

/** Whether a status reports an error. */
export function isErrorStatus(status: number): boolean {
  return (status & 0x8000) !== 0;
}

/** Formats a status as `access denied (0x8006)`. */
export function describeStatus(status: number): string {
  const name = Object.entries(Status).find(([, code]) => code === status)?.[0] ?? 'UnknownStatus';
  return `${name.replace(/(?<=.)[A-Z]/g, ' $&').toLowerCase()} (${hex(status)})`;
}
