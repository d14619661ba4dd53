// Removes two differences from the reference that are no defects: the strength of the light, and what is out of view.
import type { Sample, Size } from './reduce';

/** Light that is stronger or weaker by up to this factor is evened out. */
const MAX_GAIN = 1.25;
/** From this level up, a pixel may have been clipped. */
const CLIPPED = 240;
/** The side of the blocks whose brightness is compared. */
const BLOCK = 8;

/** The factor that makes most of `sample` as bright as `reference`. As a median, it is not moved by a defect. */
function gainOf({ pixels, width, height }: Sample, reference: Float32Array): number {
  const blocks: { ratio: number; weight: number }[] = [];
  for (let top = 0; top < height; top += BLOCK) {
    for (let left = 0; left < width; left += BLOCK) {
      let seen = 0;
      let taught = 0;
      for (let y = top; y < top + BLOCK; y++) {
        for (let at = 4 * (y * width + left), end = at + 4 * BLOCK; at < end; at += 4) {
          if (!pixels[at + 3] || !reference[at + 3]) continue;
          for (let i = at; i < at + 3; i++) {
            if (pixels[i]! >= CLIPPED || reference[i]! >= CLIPPED) continue;
            seen += pixels[i]!;
            taught += reference[i]!;
          }
        }
      }
      if (seen > 0) blocks.push({ ratio: taught / seen, weight: Math.min(seen, taught) });
    }
  }
  blocks.sort((a, b) => a.ratio - b.ratio);
  let rest = blocks.reduce((sum, { weight }) => sum + weight, 0) / 2;
  const median = blocks.find(({ weight }) => (rest -= weight) < 0)?.ratio ?? 1;
  return Math.min(MAX_GAIN, Math.max(1 / MAX_GAIN, median));
}

/** Continues the known pixels smoothly into those whose fourth float is 0. */
function fillGaps(pixels: Float32Array, { width, height }: Size): void {
  if (width * height === 1) return;
  const half = { width: Math.ceil(width / 2), height: Math.ceil(height / 2) };
  const coarse = new Float32Array(4 * half.width * half.height);
  let gaps = 0;
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at += 4) {
      const to = 4 * ((y >> 1) * half.width + (x >> 1));
      if (!pixels[at + 3]) gaps++;
      else
        for (let i = 0, count = ++coarse[to + 3]!; i < 3; i++)
          coarse[to + i]! += (pixels[at + i]! - coarse[to + i]!) / count;
    }
  }
  if (gaps === 0) return;
  fillGaps(coarse, half);
  const beside = (index: number, count: number): number =>
    Math.min(count - 1, Math.max(0, (index >> 1) + (index & 1 ? 1 : -1)));
  for (let y = 0, at = 0; y < height; y++) {
    const [near, far] = [(y >> 1) * half.width, beside(y, half.height) * half.width];
    for (let x = 0; x < width; x++, at += 4) {
      if (pixels[at + 3]) continue;
      const own = x >> 1;
      const next = beside(x, half.width);
      for (let i = 0; i < 3; i++) {
        const sides = coarse[4 * (near + next) + i]! + coarse[4 * (far + own) + i]!;
        pixels[at + i] = (9 * coarse[4 * (near + own) + i]! + 3 * sides + coarse[4 * (far + next) + i]!) / 16;
      }
    }
  }
}

/** The reference as `prepare` takes it: as floats, with no edge where its mask begins. */
export function prepareReference(sample: Sample): Float32Array {
  const pixels = Float32Array.from(sample.pixels);
  fillGaps(pixels, sample);
  return pixels;
}

/** A sample's pixels as floats, in the reference's light. Unknown ones are the reference's, joined on without a seam. */
export function prepare(sample: Sample, reference: Float32Array): Float32Array {
  const { pixels } = sample;
  const gain = gainOf(sample, reference);
  const result = new Float32Array(pixels.length);
  let hasGaps = false;
  for (let at = 0; at < pixels.length; at += 4) {
    hasGaps ||= !pixels[at + 3];
    if (!pixels[at + 3]) continue;
    result[at + 3] = 1;
    for (let i = at; i < at + 3; i++) {
      const seen = pixels[i]!;
      let level = Math.min(255, gain * seen);
      // A clipped pixel was brighter than it says, so it is not dimmed below the reference.
      if (seen > CLIPPED) {
        level += (Math.max(0, Math.min(seen, reference[i]!) - level) * (seen - CLIPPED)) / (255 - CLIPPED);
      }
      result[i] = level - reference[i]!;
    }
  }
  if (hasGaps) fillGaps(result, sample);
  for (let i = 0; i < result.length; i++) result[i]! += reference[i]!;
  return result;
}

/** The share of the reference's detail that is in view. A part counts for more than the plain belt around it. */
export function shareInView({ pixels, width }: Sample, reference: Float32Array): number {
  let all = 0;
  let seen = 0;
  for (let at = 4 * width; at < pixels.length; at += 4) {
    if (!reference[at + 3]) continue;
    const green = reference[at + 1]!;
    const across = at % (4 * width) === 0 ? 0 : green - reference[at - 3]!;
    const detail = 1 + across ** 2 + (green - reference[at + 1 - 4 * width]!) ** 2;
    all += detail;
    if (pixels[at + 3]) seen += detail;
  }
  return seen / all;
}
