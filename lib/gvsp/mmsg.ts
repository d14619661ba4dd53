// Linux's socket calls: recvmmsg and sendmmsg, which move many datagrams a call, and socket filters.
import { endianness } from 'node:os';
import type * as Koffi from 'koffi' with { 'resolution-mode': 'import' };
import type { GigeError } from '../common/errors';
import { loadFailure } from '../common/load-failure';
import { ipToNumber } from '../gvcp/addresses';

const AF_INET = 2;
const SOCK_DGRAM_CLOEXEC = 2 | 0x80000;
const MSG_DONTWAIT = 0x40;
const SOL_SOCKET = 1;
const SO_ATTACH_FILTER = 26;
const SO_DETACH_FILTER = 27;
const SOCKADDR_BYTES = 16;
/** The layouts and constants here hold on these; MIPS, for one, numbers its socket types differently. */
const POINTER_BYTES = { x64: 8, arm64: 8, riscv64: 8, arm: 4, ia32: 4 }[process.arch as string];

type Call = (...args: unknown[]) => number;
type Libc = Record<'socket' | 'bind' | 'close' | 'setsockopt' | 'recvmmsg' | 'sendmmsg', Call> & {
  address(bytes: Buffer): bigint;
};

const COST_WITHOUT_KOFFI =
  'Without it packets are received one at a time, which takes more CPU and loses frames sooner at high rates.';

function loadLibc(): { libc?: Libc; failure?: GigeError } {
  if (process.platform !== 'linux' || !POINTER_BYTES || endianness() !== 'LE') return {};
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- optional, so it may be absent
    const koffi = require('koffi') as typeof Koffi;
    // The process's own symbols, so that glibc and musl are found alike.
    const self = koffi.load(null);
    const libc: Libc = {
      address: (bytes) => koffi.address(bytes),
      socket: self.func('int socket(int, int, int)'),
      bind: self.func('int bind(int, void *, unsigned int)'),
      close: self.func('int close(int)'),
      setsockopt: self.func('int setsockopt(int, int, int, void *, unsigned int)'),
      recvmmsg: self.func('int recvmmsg(int, void *, unsigned int, int, void *)'),
      sendmmsg: self.func('int sendmmsg(int, void *, unsigned int, int)'),
    };
    return { libc };
  } catch (cause) {
    return { failure: loadFailure('koffi', cause, COST_WITHOUT_KOFFI) };
  }
}

let loaded: ReturnType<typeof loadLibc> | undefined;
const libc = (): Libc | undefined => (loaded ??= loadLibc()).libc;

/** Why koffi did not load. Undefined if it did, and on a platform where it is not used. */
export function koffiFailure(): GigeError | undefined {
  return (loaded ??= loadLibc()).failure;
}

function writeSockaddr(target: Buffer, at: number, ip: string, port: number): void {
  target.writeUInt16LE(AF_INET, at);
  target.writeUInt16BE(port, at + 2);
  target.writeUInt32BE(ipToNumber(ip), at + 4);
}

/**
 * A bound UDP descriptor, or undefined where batching is not available or the bind fails. Hand it to
 * `dgram`'s `bind({ fd })`, which then owns it and closes it even if the thread crashes.
 */
export function openDescriptor(ip: string, port: number): number | undefined {
  const c = libc();
  const fd = c?.socket(AF_INET, SOCK_DGRAM_CLOEXEC, 0) ?? -1;
  if (!c || fd < 0) return undefined;
  const address = Buffer.alloc(SOCKADDR_BYTES);
  writeSockaddr(address, 0, ip, port);
  if (c.bind(fd, address, SOCKADDR_BYTES) === 0) return fd;
  c.close(fd);
  return undefined;
}

function writePointer(target: Buffer, at: number, address: bigint): void {
  if (POINTER_BYTES === 8) target.writeBigUInt64LE(address, at);
  else target.writeUInt32LE(Number(address), at);
}

/** Gives a descriptor a classic BPF program, of eight bytes an instruction. False if the kernel refuses. */
export function attachFilter(fd: number, program: Buffer): boolean {
  const c = libc()!;
  const option = Buffer.alloc(2 * POINTER_BYTES!);
  option.writeUInt16LE(program.length / 8);
  writePointer(option, POINTER_BYTES!, c.address(program));
  return c.setsockopt(fd, SOL_SOCKET, SO_ATTACH_FILTER, option, option.length) === 0;
}

/** Undoes `attachFilter`. */
export function detachFilter(fd: number): void {
  libc()!.setsockopt(fd, SOL_SOCKET, SO_DETACH_FILTER, Buffer.alloc(4), 4);
}

/** Room for `slots` datagrams of a descriptor from `openDescriptor`. Datagram i is at `i * slotBytes`. */
export class Batch {
  readonly bytes: Buffer;
  private readonly c = libc()!;
  private readonly word = POINTER_BYTES!;
  // An mmsghdr is eight words: name, its length, iov, its length, control, its length, flags, bytes moved.
  private readonly headers: Buffer;
  private readonly vectors: Buffer;
  private readonly peers: Buffer;

  constructor(
    readonly fd: number,
    readonly slots: number,
    readonly slotBytes: number,
  ) {
    const { word } = this;
    // Memory of its own, outside the JavaScript heap, never moves.
    const allocate = (size: number): Buffer => Buffer.from(new ArrayBuffer(slots * size));
    [this.bytes, this.headers] = [allocate(slotBytes), allocate(8 * word)];
    [this.vectors, this.peers] = [allocate(2 * word), allocate(SOCKADDR_BYTES)];
    const point = (from: Buffer, at: number, to: Buffer, offset: number, length: number): void => {
      writePointer(from, at, this.c.address(to) + BigInt(offset));
      from.writeUInt32LE(length, at + word);
    };
    for (let i = 0; i < slots; i++) {
      point(this.vectors, 2 * word * i, this.bytes, i * slotBytes, slotBytes);
      point(this.headers, 8 * word * i, this.peers, i * SOCKADDR_BYTES, SOCKADDR_BYTES);
      point(this.headers, 8 * word * i + 2 * word, this.vectors, 2 * word * i, 1);
    }
  }

  /** Takes what is waiting, without blocking, and returns the number of datagrams. */
  receive(): number {
    return Math.max(0, this.c.recvmmsg(this.fd, this.headers, this.slots, MSG_DONTWAIT, null));
  }

  receivedBytes(slot: number): number {
    return this.headers.readUInt32LE((8 * slot + 7) * this.word);
  }

  senderIp(slot: number): number {
    return this.peers.readUInt32BE(slot * SOCKADDR_BYTES + 4);
  }

  senderPort(slot: number): number {
    return this.peers.readUInt16BE(slot * SOCKADDR_BYTES + 2);
  }

  setDestination(ip: string, port: number): void {
    for (let i = 0; i < this.slots; i++) writeSockaddr(this.peers, i * SOCKADDR_BYTES, ip, port);
  }

  setLength(slot: number, length: number): void {
    this.vectors.writeUInt32LE(length, (2 * slot + 1) * this.word);
  }

  /** Sends the first `count` slots, without blocking, and returns how many were sent. */
  send(count: number): number {
    return Math.max(0, this.c.sendmmsg(this.fd, this.headers, count, MSG_DONTWAIT));
  }
}
