// Chooses among the good pictures, where there are copies or too many.
import { createHash } from 'node:crypto';
import type { Sample } from './reduce';

/** Pictures are compared at every so many bytes. It is odd, so that it meets every colour. */
const STRIDE = 61;

/** Without exact copies. A picture that is judged by its own copy would make the limit too tight. */
export function distinct(samples: Sample[]): Sample[] {
  const byContent = new Map<string, Sample>();
  for (const sample of samples)
    byContent.set(createHash('sha256').update(sample.pixels).digest('hex'), sample);
  return [...byContent.values()];
}

/** At most `count` of `samples`, at even steps. */
export function spreadEvenly(samples: Sample[], count: number): Sample[] {
  if (samples.length <= count) return samples;
  return Array.from({ length: count }, (_, index) => samples[Math.floor((index * samples.length) / count)]!);
}

function difference({ pixels: a }: Sample, { pixels: b }: Sample): number {
  let sum = 0;
  for (let at = 0; at < a.length; at += STRIDE) if (a[at | 3] && b[at | 3]) sum += (a[at]! - b[at]!) ** 2;
  return sum;
}

/** At most `count` of `samples`: the first, and then each time the one that is least like any chosen so far. */
export function mostVaried(samples: Sample[], count: number): Sample[] {
  if (samples.length <= count) return samples;
  const rest = samples.map((sample) => ({ sample, gap: Infinity }));
  return Array.from({ length: count }, () => {
    const { sample } = rest.shift()!;
    for (const other of rest) other.gap = Math.min(other.gap, difference(sample, other.sample));
    rest.sort((a, b) => b.gap - a.gap);
    return sample;
  });
}

/** A copy with a sensor's noise of this standard deviation, the same each time. */
export function withNoise(sample: Sample, deviation: number): Sample {
  const { pixels } = sample;
  const isGrey = pixels.every((level, at) => at % 4 === 3 || level === pixels[at & ~3]);
  const random = createHash('shake128', { outputLength: pixels.length }).update(String(deviation)).digest();
  // A random byte has a standard deviation of 74.
  const noise = (at: number): number => ((random[isGrey ? at & ~3 : at]! - 127.5) * deviation) / 74;
  const noisy = new Uint8ClampedArray(pixels).map((level, at) => (at % 4 === 3 ? level : level + noise(at)));
  return { ...sample, pixels: new Uint8Array(noisy.buffer) };
}
