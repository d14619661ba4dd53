// Removes two differences from the reference that are no defects: the strength of the light, and what is out of view.
import { wasm } from './kernel-module';
import type { Sample, Size } from './reduce';

/** Light that is stronger or weaker by up to this factor is evened out. */
const MAX_GAIN = 1.25;
/** The side of the blocks whose brightness is compared. */
const BLOCK = 8;

/** The factor that makes most of the uploaded pixels as bright as the reference. As a median, no defect moves it. */
function gainOf(pixels: number, reference: number, { width, height }: Size): number {
  const count = (width * height) / BLOCK ** 2;
  const address = wasm.allocate(8 * count);
  wasm.kernels.blockSums(address, pixels, reference, width, height, BLOCK);
  const sums = wasm.floatsAt(address, 2 * count);
  const blocks: { ratio: number; weight: number }[] = [];
  for (let at = 0; at < sums.length; at += 2) {
    const [seen, taught] = [sums[at]!, sums[at + 1]!];
    if (seen > 0) blocks.push({ ratio: taught / seen, weight: Math.min(seen, taught) });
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
  const count = sample.width * sample.height;
  wasm.releaseAll();
  const [seen, taught, to] = [wasm.upload(sample.pixels), wasm.upload(reference), wasm.allocate(16 * count)];
  const unknown = wasm.kernels.differences(to, seen, taught, count, gainOf(seen, taught, sample));
  const result = wasm.floatsAt(to, 4 * count).slice();
  if (unknown > 0) fillGaps(result, sample);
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
