// The pixel formats that the simulated cameras send. They are packed here, apart from lib/image/pixel-formats.ts,
// so that tests can check one against the other. A format that is added there is not needed here.
import type { Setup } from '../options';

type Packing = '' | 'Packed' | 'p';

/** A pixel format. `colour` is the start of its name, such as `Mono` or `BayerRG`. */
export interface WireFormat {
  name: string;
  code: number;
  colour: string;
  /** Bits of a sample, and bits of a pixel on the wire. */
  depth: number;
  bits: number;
  packing: Packing;
}

const BAYER_ORDERS = ['BayerGR', 'BayerRG', 'BayerGB', 'BayerBG'];
/** The codes of the `p` formats are in another order, and two apart. */
const P_ORDERS = ['BayerBG', '', 'BayerGB', '', 'BayerGR', '', 'BayerRG'];
/** Depth, packing, the mono code and the first Bayer code. */
const LAYOUTS: [number, Packing, number, number][] = [
  [8, '', 0x01080001, 0x01080008],
  [10, '', 0x01100003, 0x0110000c],
  [12, '', 0x01100005, 0x01100010],
  [16, '', 0x01100007, 0x0110002e],
  [10, 'Packed', 0x010c0004, 0x010c0026],
  [12, 'Packed', 0x010c0006, 0x010c002a],
  [10, 'p', 0x010a0046, 0x010a0052],
  [12, 'p', 0x010c0047, 0x010c0053],
];

function format(colour: string, depth: number, packing: Packing, code: number): WireFormat {
  return { name: `${colour}${depth}${packing}`, code, colour, depth, bits: (code >> 16) & 0xff, packing };
}

const FORMATS = [
  ...LAYOUTS.flatMap(([depth, packing, , first]) => {
    const byCode = packing === 'p' ? P_ORDERS : BAYER_ORDERS;
    return BAYER_ORDERS.map((colour) => format(colour, depth, packing, first + byCode.indexOf(colour)));
  }),
  ...LAYOUTS.map(([depth, packing, code]) => format('Mono', depth, packing, code)),
  format('RGB', 8, '', 0x02180014),
  format('BGR', 8, '', 0x02180015),
];
const BY_CODE = new Map(FORMATS.map((entry) => [entry.code, entry]));
const BY_NAME = new Map(FORMATS.map((entry) => [entry.name, entry]));

/** The formats that a model offers. The first is the one at power-on. */
export function formatsOf({ model, generation }: Setup): WireFormat[] {
  const mono = model === 'CM-030GE';
  if (generation === 'standard') {
    const colours = mono ? ['Mono'] : ['BayerRG', 'Mono', 'RGB', 'BGR'];
    return FORMATS.filter(({ colour }) => colours.includes(colour));
  }
  const names = mono
    ? ['Mono8', 'Mono10', 'Mono10Packed']
    : ['BayerRG8', 'BayerRG10', 'BayerGB8', 'BayerGB10'];
  return names.map((name) => BY_NAME.get(name)!);
}

/** The format that a value of the PixelFormat register stands for. */
export function formatByCode(code: number): WireFormat {
  return BY_CODE.get(code)!;
}

/** What the format becomes when lines of an even length are reversed. */
export function mirrored(original: WireFormat): WireFormat {
  return BY_NAME.get(original.name.replace(/^Bayer(.)(.)/, 'Bayer$2$1'))!;
}

/** The size of a run of pixels, whose count is a multiple of 4. */
export function bytesOf({ bits }: WireFormat, pixels: number): number {
  return (pixels * bits) / 8;
}

/** Packs samples into the bytes that the camera sends. */
export function pack(target: Uint8Array, samples: Uint16Array, { depth, bits, packing }: WireFormat): void {
  let at = 0;
  if (packing === 'Packed') {
    const [shift, low] = [depth - 8, (1 << (depth - 8)) - 1];
    for (let i = 0; i < samples.length; i += 2) {
      target[at++] = samples[i]! >> shift;
      target[at++] = (samples[i]! & low) | ((samples[i + 1]! & low) << 4);
      target[at++] = samples[i + 1]! >> shift;
    }
    return;
  }
  if (depth === 8) return target.set(samples);
  // Every other format is a stream of bits, the lowest first.
  for (let i = 0, pending = 0, count = 0; i < samples.length; i++) {
    pending |= samples[i]! << count;
    for (count += bits; count >= 8; count -= 8, pending >>>= 8) target[at++] = pending;
  }
}
