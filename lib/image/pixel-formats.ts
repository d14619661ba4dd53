// The pixel formats of the GenICam Pixel Format Naming Convention (PFNC) that can be developed. Browser-safe.

/** The first two pixels of a mosaic's top row. */
export type BayerOrder = 'RG' | 'GR' | 'GB' | 'BG';

export type Layout = 'mono' | 'bayer' | 'rgb' | 'bgr' | 'rgba' | 'bgra' | 'uyvy' | 'yuyv';

/**
 * How samples lie in memory. `none`: a byte each, or a little-endian word with the value in its low bits.
 * `pairs`: two in three bytes (GigE Vision's "Packed"). `stream`: one bit stream, lowest bit first (PFNC's "p").
 */
export type Packing = 'none' | 'pairs' | 'stream';

export interface PixelFormat {
  readonly name: string;
  readonly code: number;
  /** Bits that a pixel takes on the wire. */
  readonly bits: number;
  /** Significant bits of one sample. */
  readonly depth: number;
  readonly layout: Layout;
  readonly packing: Packing;
  /** Only with the layout `bayer`. */
  readonly order?: BayerOrder;
}

/** Bits that a pixel takes on the wire, for any PFNC code, known or not. */
export function bitsPerPixel(code: number): number {
  return (code >>> 16) & 0xff;
}

/** The size of an image without padding or chunks, for any PFNC code, known or not. */
export function imageBytes(code: number, width: number, height: number): number {
  return Math.ceil((bitsPerPixel(code) * width * height) / 8);
}

function format(
  name: string,
  code: number,
  depth: number,
  layout: Layout,
  packing: Packing = 'none',
): PixelFormat {
  return { name, code, bits: bitsPerPixel(code), depth, layout, packing };
}

/** A mono format and its four mosaics, whose codes count up from `firstBayer`. */
function family(
  suffix: string,
  depth: number,
  packing: Packing,
  mono: number,
  firstBayer: number,
): PixelFormat[] {
  const orders: BayerOrder[] = packing === 'stream' ? ['BG', 'GB', 'GR', 'RG'] : ['GR', 'RG', 'GB', 'BG'];
  // The codes of 10p and 12p are interleaved.
  const step = packing === 'stream' ? 2 : 1;
  return [
    format(`Mono${suffix}`, mono, depth, 'mono', packing),
    ...orders.map((order, index) => ({
      ...format(`Bayer${order}${suffix}`, firstBayer + index * step, depth, 'bayer', packing),
      order,
    })),
  ];
}

export const PIXEL_FORMATS: readonly PixelFormat[] = [
  ...family('8', 8, 'none', 0x01080001, 0x01080008),
  ...family('10', 10, 'none', 0x01100003, 0x0110000c),
  ...family('12', 12, 'none', 0x01100005, 0x01100010),
  ...family('16', 16, 'none', 0x01100007, 0x0110002e),
  ...family('10Packed', 10, 'pairs', 0x010c0004, 0x010c0026),
  ...family('12Packed', 12, 'pairs', 0x010c0006, 0x010c002a),
  ...family('10p', 10, 'stream', 0x010a0046, 0x010a0052),
  ...family('12p', 12, 'stream', 0x010c0047, 0x010c0053),
  format('Mono14', 0x01100025, 14, 'mono'),
  format('RGB8', 0x02180014, 8, 'rgb'),
  format('BGR8', 0x02180015, 8, 'bgr'),
  format('RGBa8', 0x02200016, 8, 'rgba'),
  format('BGRa8', 0x02200017, 8, 'bgra'),
  format('RGB10', 0x02300018, 10, 'rgb'),
  format('BGR10', 0x02300019, 10, 'bgr'),
  format('RGB12', 0x0230001a, 12, 'rgb'),
  format('BGR12', 0x0230001b, 12, 'bgr'),
  format('RGB16', 0x02300033, 16, 'rgb'),
  format('BGR16', 0x0230004b, 16, 'bgr'),
  format('RGBa16', 0x02400064, 16, 'rgba'),
  format('YUV422_8_UYVY', 0x0210001f, 8, 'uyvy'),
  format('YUV422_8', 0x02100032, 8, 'yuyv'),
  format('YCbCr422_8', 0x0210003b, 8, 'yuyv'),
  format('YCbCr422_8_CbYCrY', 0x02100043, 8, 'uyvy'),
];

/** What GigE Vision 1.x called the same codes; cameras' descriptions still use these names. */
const FORMER_NAMES: Readonly<Record<string, string>> = {
  RGB8Packed: 'RGB8',
  BGR8Packed: 'BGR8',
  RGBA8Packed: 'RGBa8',
  BGRA8Packed: 'BGRa8',
  RGB10Packed: 'RGB10',
  BGR10Packed: 'BGR10',
  RGB12Packed: 'RGB12',
  BGR12Packed: 'BGR12',
  YUV422Packed: 'YUV422_8_UYVY',
  YUV422_YUYV_Packed: 'YUV422_8',
};

const byCode = new Map(PIXEL_FORMATS.map((entry) => [entry.code, entry]));
const byName = new Map<string, PixelFormat | undefined>(
  PIXEL_FORMATS.map((entry) => [entry.name.toLowerCase(), entry]),
);
for (const [former, name] of Object.entries(FORMER_NAMES)) {
  byName.set(former.toLowerCase(), byName.get(name.toLowerCase()));
}

/** Takes any case, and the former names. */
export function pixelFormatByName(name: string): PixelFormat | undefined {
  return byName.get(name.trim().toLowerCase());
}

export function pixelFormatByCode(code: number): PixelFormat | undefined {
  return byCode.get(code);
}
