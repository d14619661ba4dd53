// What differs between the simulated camera models, and the sizes that they share.
import type { OptoInput, OptoOutput } from '../signals/cross-point';
import type { Generation, Setup } from './options';

/** The active pixels of the sensor. */
export const SENSOR = { width: 656, height: 494 } as const;
/** How many action signals a camera with action commands has. */
export const ACTION_SIGNALS = 2;
/** The distance between the registers of two action signals. */
export const ACTION_STRIDE = 0x10;
/** The size of the user name register. */
export const USER_NAME_BYTES = 16;

/** The stream packet sizes that a model accepts. */
export function packetSizeLimits({ generation }: Setup): { min: number; max: number; step: number } {
  return { min: 576, max: generation === 'standard' ? 9000 : 4040, step: 4 };
}

/** The frequency of a model's timestamp counter. */
export function tickHertz({ generation }: Setup): number {
  return generation === 'standard' ? 125_000_000 : 62_500_000;
}

/** The vendor and model names that a camera reports. */
export function namesOf({ generation, model }: Setup): { vendor: string; model: string } {
  if (generation !== 'standard') return { vendor: 'JAI Ltd., Japan', model };
  return { vendor: 'Gigeflow', model: model === 'CB-030GE' ? 'Standard-C' : 'Standard-M' };
}

/** What the entries of LineSelector stand for, where it names physical lines. */
export function linesOf(generation: Generation): Record<string, OptoInput | OptoOutput> {
  return generation === 'standard'
    ? { Line1: 'optIn1', Line2: 'optIn2', Line3: 'optOut1', Line4: 'optOut2' }
    : { Line3: 'optOut1', Line4: 'optOut2', Line5: 'optIn1', Line6: 'optIn2' };
}
