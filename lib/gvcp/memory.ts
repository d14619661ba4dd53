import { GigeError, hasCode } from '../common/errors';
import type { ControlChannel } from './control-channel';
import { Status } from './status';

/** The standard allows 536, but not every camera does. */
const BLOCK_BYTES = 512;
const ADDRESS_SPACE = 2 ** 32;

type Via = 'register' | 'memory';

function alignedSpan(address: number, length: number): { start: number; end: number } {
  if (!Number.isInteger(address) || address < 0 || address + length > ADDRESS_SPACE) {
    throw new GigeError('GIGE_BAD_DESCRIPTION', `address ${address} is outside the camera's 32-bit memory.`);
  }
  return { start: address - (address % 4), end: Math.ceil((address + length) / 4) * 4 };
}

/** Reads and writes any range of a camera's memory, through commands that take only short, aligned ones. */
export class Memory {
  constructor(
    private readonly channel: ControlChannel,
    private hasWriteMemory: boolean,
  ) {}

  async read(address: number, length: number, via: Via = 'memory'): Promise<Buffer> {
    const { start, end } = alignedSpan(address, length);
    const bytes = Buffer.alloc(end - start);
    if (via === 'register') {
      bytes.writeUInt32BE(await this.channel.readRegister(start));
    } else {
      for (let at = start; at < end; at += BLOCK_BYTES) {
        bytes.set(await this.channel.readMemory(at, Math.min(BLOCK_BYTES, end - at)), at - start);
      }
    }
    return bytes.subarray(address - start, address - start + length);
  }

  async write(address: number, bytes: Buffer, via: Via = 'memory'): Promise<void> {
    const { start, end } = alignedSpan(address, bytes.length);
    let whole = bytes;
    if (end - start !== bytes.length) {
      whole = await this.read(start, end - start);
      whole.set(bytes, address - start);
    }
    for (let at = 0; at < whole.length; at += BLOCK_BYTES) {
      await this.writeBlock(start + at, whole.subarray(at, at + BLOCK_BYTES), via);
    }
  }

  private async writeBlock(address: number, bytes: Buffer, via: Via): Promise<void> {
    if (via === 'memory' && this.hasWriteMemory) {
      try {
        return await this.channel.writeMemory(address, bytes);
      } catch (error) {
        if (!hasCode(error, 'GIGE_REFUSED') || error.status !== Status.NotImplemented) throw error;
        this.hasWriteMemory = false;
      }
    }
    for (let at = 0; at < bytes.length; at += 4) {
      await this.channel.writeRegister(address + at, bytes.readUInt32BE(at));
    }
  }
}
