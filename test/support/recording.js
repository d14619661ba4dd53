// Frames to record, and what a folder holds afterwards.
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');
const { imageBytes, pixelFormatByName } = require('../../dist/lib/image');

/** The same bytes for the same seed. */
const noise = (length, seed = 0) =>
  createHash('shake128', { outputLength: length }).update(String(seed)).digest();

/** A frame in which every bit is random, the unused ones too. */
function noisyFrame(pixelFormat = 'Mono8', width = 8, height = 6, seed = 0) {
  const pixels = noise(imageBytes(pixelFormatByName(pixelFormat).code, width, height), seed);
  return { pixels, frame: { width, height, pixelFormat, id: seed } };
}

/** The paths of all but folders, hidden ones too. It follows no link. */
function filesIn(folder) {
  if (!fs.existsSync(folder)) return [];
  return fs
    .readdirSync(folder, { withFileTypes: true })
    .flatMap((entry) => (entry.isDirectory() ? filesIn : (file) => file)(path.join(folder, entry.name)))
    .sort();
}

module.exports = { noise, noisyFrame, filesIn };
