// The pixel formats of the GenICam Pixel Format Naming Convention (PFNC) that can be developed. Browser-safe.
// To add one, give it a row in PIXEL_FORMATS, or in ALIASES if it is only another name. Nothing else is needed
// unless it has a new Layout or Packing: that also takes a kernel in kernels/, and its name in kernel-module.ts.

/** The first two pixels of a mosaic's top row. */
type BayerOrder = 'RG' | 'GR' | 'GB' | 'BG';

/** The order of a YUV format's bytes, for as many pixels as share their chroma. */
type YuvLayout = 'uyv' | 'yuv' | 'uyvy' | 'yuyv' | 'uyyvyy' | 'yyuyyv';

/** `planar` is all of the red picture, then all of the green and all of the blue. */
type Layout = 'mono' | 'bayer' | 'rgb' | 'bgr' | 'rgba' | 'bgra' | 'planar' | YuvLayout;

/**
 * How samples lie in memory.
 * - `none`: a byte each, or a little-endian word with the value in its low bits.
 * - `pairs`: two in three bytes (GigE Vision's "Packed").
 * - `stream`: one bit stream, lowest bit first (PFNC's "p").
 * - `word32`, `565`: a pixel's three as fields of a little-endian word, from its lowest bit.
 * - `lowBitsFirst`: a byte with the low bits of a pixel's three, and then a byte for the top bits of each.
 */
type Packing = 'none' | 'pairs' | 'stream' | 'word32' | 'lowBitsFirst' | '565';

/** The matrix of ITU-R BT.601 or BT.709, with luma from 0 to 255 (full) or from 16 to 235 (limited). */
export type YuvEncoding = 'full601' | 'limited601' | 'limited709';

/** How the pixels of a frame are stored. */
export interface PixelFormat {
  /** The PFNC name, such as `BayerRG8`. */
  readonly name: string;
  /** The PFNC code, as a camera sends it. */
  readonly code: number;
  /** Bits that a pixel takes on the wire. */
  readonly bits: number;
  /** Significant bits of one sample. */
  readonly depth: number;
  /** The colours of a pixel, and their order. */
  readonly layout: Layout;
  /** How the samples lie in memory. */
  readonly packing: Packing;
  /** Only with the layout `bayer`. */
  readonly order?: BayerOrder;
  /** Only with a YUV layout. */
  readonly yuv?: YuvEncoding;
  /** Samples are in two's complement. */
  readonly signed?: boolean;
}

/** Bits that a pixel takes on the wire, for any PFNC code, known or not. */
export function bitsPerPixel(code: number): number {
  return (code >>> 16) & 0xff;
}

/** The size of an image without padding or chunks, for any PFNC code, known or not. */
export function imageBytes(code: number, width: number, height: number): number {
  return Math.ceil((bitsPerPixel(code) * width * height) / 8);
}

function format(name: string, code: number, depth: number, layout: Layout, packing: Packing): PixelFormat {
  return { name, code, bits: bitsPerPixel(code), depth, layout, packing };
}

/** A mono format and its four mosaics, whose codes count up from `firstBayer`. */
function monoAndBayer(
  suffix: string,
  depth: number,
  packing: Packing,
  mono: number,
  firstBayer: number,
): PixelFormat[] {
  // The codes of 10p and 12p are interleaved, and in another order.
  const isInterleaved = suffix === '10p' || suffix === '12p';
  const orders: BayerOrder[] = isInterleaved ? ['BG', 'GB', 'GR', 'RG'] : ['GR', 'RG', 'GB', 'BG'];
  const step = isInterleaved ? 2 : 1;
  return [
    format(`Mono${suffix}`, mono, depth, 'mono', packing),
    ...orders.map((order, index) => ({
      ...format(`Bayer${order}${suffix}`, firstBayer + index * step, depth, 'bayer', packing),
      order,
    })),
  ];
}

/** Formats named `prefix` and a suffix: the depth, then `p` for a bit stream or `s` for signed. */
function bySuffix(layout: Layout, prefix: string, codes: Record<string, number>): PixelFormat[] {
  return Object.entries(codes).map(([suffix, code]) => ({
    ...format(prefix + suffix, code, parseInt(suffix), layout, suffix.endsWith('p') ? 'stream' : 'none'),
    ...(suffix.endsWith('s') && { signed: true }),
  }));
}

function yuv(name: string, code: number, layout: YuvLayout, encoding: YuvEncoding = 'full601'): PixelFormat {
  return { ...format(name, code, 8, layout, 'none'), yuv: encoding };
}

/** Every pixel format that can be developed and inspected. */
export const PIXEL_FORMATS: readonly PixelFormat[] = [
  ...monoAndBayer('8', 8, 'none', 0x01080001, 0x01080008),
  ...monoAndBayer('10', 10, 'none', 0x01100003, 0x0110000c),
  ...monoAndBayer('12', 12, 'none', 0x01100005, 0x01100010),
  ...monoAndBayer('16', 16, 'none', 0x01100007, 0x0110002e),
  ...monoAndBayer('10Packed', 10, 'pairs', 0x010c0004, 0x010c0026),
  ...monoAndBayer('12Packed', 12, 'pairs', 0x010c0006, 0x010c002a),
  ...monoAndBayer('10p', 10, 'stream', 0x010a0046, 0x010a0052),
  ...monoAndBayer('12p', 12, 'stream', 0x010c0047, 0x010c0053),
  ...monoAndBayer('14', 14, 'none', 0x01100025, 0x01100109),
  ...monoAndBayer('14p', 14, 'stream', 0x010e0104, 0x010e0105),
  // One channel of any meaning is shown as grey.
  ...bySuffix('mono', 'Mono', { '8s': 0x01080002 }),
  ...bySuffix('mono', 'R', { 8: 0x010800c9, 10: 0x01100120, 12: 0x01100121, 16: 0x011000cc }),
  ...bySuffix('mono', 'G', { 8: 0x010800cd, 10: 0x01100122, 12: 0x01100123, 16: 0x011000d0 }),
  ...bySuffix('mono', 'B', { 8: 0x010800d1, 10: 0x01100124, 12: 0x01100125, 16: 0x011000d4 }),
  ...bySuffix('mono', 'Coord3D_A', { 8: 0x010800af, '10p': 0x010a00d5, '12p': 0x010c00d8, 16: 0x011000b6 }),
  ...bySuffix('mono', 'Coord3D_B', { 8: 0x010800b0, '10p': 0x010a00d6, '12p': 0x010c00d9, 16: 0x011000b7 }),
  ...bySuffix('mono', 'Coord3D_C', { 8: 0x010800b1, '10p': 0x010a00d7, '12p': 0x010c00da, 16: 0x011000b8 }),
  ...bySuffix('mono', 'Confidence', { 8: 0x010800c6, 16: 0x011000c7 }),
  ...bySuffix('mono', 'Data', { 8: 0x01080116, '8s': 0x01080117, 16: 0x01100118, '16s': 0x01100119 }),
  // FLIR's codes. Each colour filter covers 2 x 2 polarisers, so the colour ones cannot be demosaiced as Bayer.
  ...bySuffix('mono', 'Polarized', { 8: 0x01080060, '10p': 0x010a0061, '12p': 0x010c0062, 16: 0x01100063 }),
  ...bySuffix('mono', 'BayerRGPolarized', { 8: 0x01080064, 16: 0x01100067 }),
  ...bySuffix('mono', 'BayerRGPolarized', { '10p': 0x010a0065, '12p': 0x010c0066 }),

  ...bySuffix('rgb', 'RGB', { 8: 0x02180014, 10: 0x02300018, 12: 0x0230001a }),
  ...bySuffix('rgb', 'RGB', { 14: 0x0230005e, 16: 0x02300033 }),
  ...bySuffix('bgr', 'BGR', { 8: 0x02180015, 10: 0x02300019, 12: 0x0230001b }),
  ...bySuffix('bgr', 'BGR', { 14: 0x0230004a, 16: 0x0230004b }),
  ...bySuffix('rgba', 'RGBa', { 8: 0x02200016, 10: 0x0240005f, 12: 0x02400061 }),
  ...bySuffix('rgba', 'RGBa', { 14: 0x02400063, 16: 0x02400064 }),
  ...bySuffix('bgra', 'BGRa', { 8: 0x02200017, 10: 0x0240004c, 12: 0x0240004e }),
  ...bySuffix('bgra', 'BGRa', { 14: 0x02400050, 16: 0x02400051 }),
  ...bySuffix('rgb', 'RGB', { '10p': 0x021e005c, '12p': 0x0224005d }),
  ...bySuffix('bgr', 'BGR', { '10p': 0x021e0048, '12p': 0x02240049 }),
  ...bySuffix('rgba', 'RGBa', { '10p': 0x02280060, '12p': 0x02300062 }),
  ...bySuffix('bgra', 'BGRa', { '10p': 0x0228004d, '12p': 0x0230004f }),
  format('RGB10p32', 0x0220001d, 10, 'rgb', 'word32'),
  format('RGB10V1Packed', 0x0220001c, 10, 'rgb', 'lowBitsFirst'),
  format('RGB12V1Packed', 0x02240034, 12, 'rgb', 'pairs'),
  format('RGB565p', 0x02100035, 8, 'rgb', '565'),
  format('BGR565p', 0x02100036, 8, 'bgr', '565'),
  format('RGB8_Planar', 0x02180021, 8, 'planar', 'none'),
  format('RGB10_Planar', 0x02300022, 10, 'planar', 'none'),
  format('RGB12_Planar', 0x02300023, 12, 'planar', 'none'),
  format('RGB16_Planar', 0x02300024, 16, 'planar', 'none'),

  yuv('YUV8_UYV', 0x02180020, 'uyv'),
  yuv('YUV422_8_UYVY', 0x0210001f, 'uyvy'),
  yuv('YUV422_8', 0x02100032, 'yuyv'),
  yuv('YUV411_8_UYYVYY', 0x020c001e, 'uyyvyy'),
  yuv('YCbCr8', 0x0218005b, 'yuv'),
  yuv('YCbCr8_CbYCr', 0x0218003a, 'uyv'),
  yuv('YCbCr422_8', 0x0210003b, 'yuyv'),
  yuv('YCbCr422_8_CbYCrY', 0x02100043, 'uyvy'),
  yuv('YCbCr411_8', 0x020c005a, 'yyuyyv'),
  yuv('YCbCr411_8_CbYYCrYY', 0x020c003c, 'uyyvyy'),
  yuv('YCbCr601_8_CbYCr', 0x0218003d, 'uyv', 'limited601'),
  yuv('YCbCr601_422_8', 0x0210003e, 'yuyv', 'limited601'),
  yuv('YCbCr601_422_8_CbYCrY', 0x02100044, 'uyvy', 'limited601'),
  yuv('YCbCr601_411_8_CbYYCrYY', 0x020c003f, 'uyyvyy', 'limited601'),
  yuv('YCbCr709_8_CbYCr', 0x02180040, 'uyv', 'limited709'),
  yuv('YCbCr709_422_8', 0x02100041, 'yuyv', 'limited709'),
  yuv('YCbCr709_422_8_CbYCrY', 0x02100045, 'uyvy', 'limited709'),
  yuv('YCbCr709_411_8_CbYYCrYY', 0x020c0042, 'uyyvyy', 'limited709'),
];

/**
 * What GigE Vision 1.x and vendors call the same samples: a pattern, and the name above that it stands for.
 * Patterns see a name in lower case and without underscores.
 */
const ALIASES: readonly [pattern: RegExp, name: string][] = [
  [/^((?:rgb|bgr)a?(?:8|1\d))packed$/, '$1'],
  [/^((?:rgb|bgr)565)(?:packed)?$/, '$1p'],
  [/^rgb10v2packed$/, 'RGB10p32'],
  [/^(rgb\d+)plannar$/, '$1_Planar'],
  [/^yuv411packed$/, 'YUV411_8_UYYVYY'],
  [/^yuv422packed$/, 'YUV422_8_UYVY'],
  [/^yuv444packed$/, 'YUV8_UYV'],
  [/^(?:yuv422)?yuyvpacked$|^yuv422packedalternatebyteorder$/, 'YUV422_8'],
  [/^(ycbcr(?:601|709)?4(?:11|22))$/, '$1_8'],
  [/^mono8signed$/, 'Mono8s'],
  [/^raw(8|16)$/, 'Mono$1'],
];

/** Vendors' formats that are read like one above but mean something else, and so keep their own name. */
const VENDOR_FORMATS: readonly [pattern: RegExp, name: string][] = [
  [/^(?:mono|coord3dc)16s(?:igned)?$/, 'Data16s'],
  // The mosaics of polarisation sensors, and the degree or angle of polarisation that a camera has computed.
  [/^(?:bayer..)?polarized?(?:bayer..|(?:[ad]olp)?mono)?(\d+(?:p|packed)?)$/, 'Mono$1'],
];

const keyOf = (name: string): string => name.trim().toLowerCase().replaceAll('_', '');
const byCode = new Map(PIXEL_FORMATS.map((entry) => [entry.code, entry]));
const bySpelling = new Map(PIXEL_FORMATS.map((entry) => [entry.name, entry]));
const byName = new Map(PIXEL_FORMATS.map((entry) => [keyOf(entry.name), entry]));

function byPattern(patterns: typeof ALIASES, key: string): PixelFormat | undefined {
  const match = patterns.find(([pattern]) => pattern.test(key));
  return match && byName.get(keyOf(key.replace(...match)));
}

/** Finds a format by its name in any case, or by a former or vendor's name. The result has the standard's code. */
export function pixelFormatByName(name: string): PixelFormat | undefined {
  if (bySpelling.has(name)) return bySpelling.get(name);
  const key = keyOf(name);
  const known = byName.get(key) ?? byPattern(ALIASES, key);
  if (known) return known;
  const alike = byPattern(VENDOR_FORMATS, key);
  return alike && { ...alike, name: name.trim() };
}

/** Finds a format by its PFNC code. A vendor's private code gives undefined: only the camera's XML can name it. */
export function pixelFormatByCode(code: number): PixelFormat | undefined {
  return byCode.get(code);
}
