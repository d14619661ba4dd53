// Short names for arithmetic on four floats.

/** Bytes from one float of a plane to the next. */
export const STEP: usize = 4;

export function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}

export function add4(a: v128, b: v128, c: v128, d: v128): v128 {
  return add(add(a, b), add(c, d));
}

export function sub(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}

export function mul(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}

export function scale(a: v128, factor: f32): v128 {
  return f32x4.mul(a, f32x4.splat(factor));
}

export function distance(a: v128, b: v128): v128 {
  return f32x4.abs(f32x4.sub(a, b));
}

/**
 * Rounds to the nearest integer, which it leaves in the low 16 bits of each lane: adding 2^23 pushes the fraction
 * out of a float. On x86 the conversion instruction of WebAssembly costs six, for its handling of NaN.
 */
export function toSample(value: v128, most: v128): v128 {
  const clipped = f32x4.pmin(f32x4.pmax(value, f32x4.splat(0)), most);
  return add(clipped, f32x4.splat(8388608));
}
