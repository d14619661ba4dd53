// Loads sharp on first use, so that raw frames still flow on a platform for which it has no binary.
import { createRequire } from 'node:module';
import path from 'node:path';
import { isMainThread } from 'node:worker_threads';
import type Sharp from 'sharp';
import { GigeError } from '../common/errors';
import { loadFailure } from '../common/load-failure';

const CONSEQUENCE =
  'Without it there are no picture files but JPEG, and no previews, flips, turns, resizing or taught pictures; raw frames still work.';
const SHARP_BINARY = /sharp-[^\\/]*\.node$/;

const load = createRequire(__filename);
let sharp: typeof Sharp | undefined;
let failure: GigeError | undefined;
let failureReported = false;

/** This thread's native binding, unless sharp is broken. Loading sharp itself then gives the cause. */
function nativeBinding(): Record<string, unknown> {
  try {
    return load(path.join(path.dirname(load.resolve('sharp')), 'sharp.cjs')) as Record<string, unknown>;
  } catch {
    return {};
  }
}

/**
 * Each time its JavaScript is loaded, as in every new thread, sharp resets the cache and the concurrency of libvips.
 * Both are shared by the whole process, and another node may have chosen them. So unless this is sharp's first
 * load, the two setters do nothing while it loads.
 */
function requireSharp(): typeof Sharp {
  const isFirstLoad = isMainThread && !Object.keys(load.cache).some((file) => SHARP_BINARY.test(file));
  const binding = isFirstLoad ? {} : nativeBinding();
  const { cache, concurrency } = binding;
  binding.cache = binding.concurrency = (): undefined => undefined;
  try {
    return load('sharp') as typeof Sharp;
  } finally {
    Object.assign(binding, { cache, concurrency });
  }
}

/**
 * Loads sharp, and returns the cause, cost and remedy if that fails. Call it before starting a thread that uses
 * sharp, whose libraries must stay loaded after that thread has ended.
 */
export function preloadSharp(): GigeError | undefined {
  try {
    if (!failure) sharp ??= requireSharp();
  } catch (cause) {
    failure = loadFailure('sharp', cause, CONSEQUENCE);
  }
  return failure;
}

/** Returns sharp, or throws GIGE_UNSUPPORTED: the first time with the whole explanation, and briefly after that. */
export function loadSharp(): typeof Sharp {
  const error = preloadSharp();
  if (!error) return sharp!;
  if (failureReported) {
    throw new GigeError(
      'GIGE_UNSUPPORTED',
      'this needs the package sharp, which did not load. The first such error says why, as does "gige doctor".',
    );
  }
  failureReported = true;
  throw error;
}
