// Seeded random numbers, so that a run can be repeated.

/** A number in [0, 1) that depends on nothing but its two whole arguments. */
export function hash(a: number, b: number): number {
  let mixed = Math.imul(a, 0x9e3779b1) ^ Math.imul(b + 0x7f4a7c15, 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 16), 0x7feb352d);
  mixed = Math.imul(mixed ^ (mixed >>> 15), 0x846ca68b);
  return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
}

/** Each call returns true with the given probability. */
export type Chance = (probability: number) => boolean;

/** Makes a Chance. It reads the seed at each call, since a fault can change it. */
export function seededChance(seed: () => number): Chance {
  let draws = 0;
  return (probability) => probability > 0 && hash(seed(), (draws = (draws + 1) | 0)) < probability;
}
