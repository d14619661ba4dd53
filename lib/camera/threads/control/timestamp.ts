import { monotonicMs } from '../../../common/clock';
import { ignoreRefusal } from '../../../common/errors';
import { Capability, Register, TimestampControl } from '../../../gvcp/bootstrap';
import type { ControlChannel } from '../../../gvcp/control-channel';
import type { Device } from './device';

/** The camera's clock showed `ticks` at some time between `earliest` and `latest` on the monotonic clock. */
export interface ClockSample {
  ticks: bigint;
  /** 0 when the camera does not tell. */
  ticksPerSecond: number;
  earliest: number;
  latest: number;
}

async function readPair(channel: ControlChannel, high: number, together: boolean): Promise<bigint> {
  const words = together
    ? await channel.readRegisters([high, high + 4])
    : [await channel.readRegister(high), await channel.readRegister(high + 4)];
  return (BigInt(words[0]!) << 32n) | BigInt(words[1]!);
}

/** Ticks a second of the camera's clock, or 0 if it does not tell. */
export async function readTickRate(channel: ControlChannel): Promise<number> {
  return Number((await ignoreRefusal(readPair(channel, Register.TickFrequencyHigh, false))) ?? 0);
}

/** Undefined for a camera that cannot latch its clock. */
export async function sampleClock({
  channel,
  capabilities,
  ticksPerSecond,
}: Device): Promise<ClockSample | undefined> {
  const sample = async (): Promise<ClockSample | undefined> => {
    const earliest = monotonicMs();
    await channel.writeRegister(Register.TimestampControl, TimestampControl.Latch);
    const latest = monotonicMs();
    const together = (capabilities & Capability.Concatenation) !== 0;
    const ticks = await readPair(channel, Register.TimestampHigh, together);
    return ticks === 0n ? undefined : { ticks, ticksPerSecond, earliest, latest };
  };
  return ignoreRefusal(sample());
}
