// The Data Matrix code on a part's label.
import { readFileSync } from 'node:fs';

/** A square of modules without a quiet zone, row by row. Dark ones are 0. */
export interface Label {
  data: Uint8ClampedArray;
  width: number;
}

/** What we use of zxing-wasm, which is loaded only for parts with a code. */
interface Writer {
  prepareZXingModule(options: { overrides: { wasmBinary: Uint8Array } }): void;
  writeBarcode(text: string, options: { format: string; options: string }): Promise<{ symbol: Label }>;
}

let writer: Writer | undefined;

/** Encodes `text`. */
export async function labelOf(text: string): Promise<Label> {
  if (!writer) {
    // Given no binary, zxing-wasm would download one.
    const wasmBinary = readFileSync(require.resolve('zxing-wasm/writer/zxing_writer.wasm'));
    writer = module.require('zxing-wasm/writer') as Writer;
    writer.prepareZXingModule({ overrides: { wasmBinary } });
  }
  return (await writer.writeBarcode(text, { format: 'DataMatrix', options: 'forceSquare' })).symbol;
}
