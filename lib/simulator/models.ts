// What differs between the simulated camera models, and the sizes that they share.
import type { OptoInput, OptoOutput } from '../signals/cross-point';
import type { Generation, Setup } from './options';

export const SENSOR = { width: 656, height: 494 } as const;
export const ACTION_SIGNALS = 2;
export const ACTION_STRIDE = 0x10;
export const USER_NAME_BYTES = 16;

export function packetSizeLimits({ generation }: Setup): { min: number; max: number; step: number } {
  return { min: 576, max: generation === 'standard' ? 9000 : 4040, step: 4 };
}

export function tickHertz({ generation }: Setup): number {
  return generation === 'standard' ? 125_000_000 : 62_500_000;
}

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
