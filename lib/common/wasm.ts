import { readFileSync } from 'node:fs';
import path from 'node:path';
import { GigeError, messageOf } from './errors';

// TypeScript declares WebAssembly only together with the DOM.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: unknown };
};

/** Starts the WebAssembly that the build makes of `folder`/kernels/, and returns the exports of its index.ts. */
export function instantiateKernels<Kernels>(folder: string): Kernels {
  try {
    const module = new WebAssembly.Module(readFileSync(path.join(folder, 'kernels.wasm')));
    return new WebAssembly.Instance(module).exports as Kernels;
  } catch (cause) {
    throw new GigeError(
      'GIGE_UNSUPPORTED',
      `the pixel kernels did not load (${messageOf(cause)}). They need WebAssembly SIMD: x86-64 with SSE4.1, or ARM with NEON.`,
      { cause },
    );
  }
}
