// Joins the modules of each thread that a camera or simulator starts into one file, which loads faster.
const fs = require('node:fs');
const path = require('node:path');
const esbuild = require('esbuild');
const { root } = require('./sources');

const ENTRIES = ['camera/threads/control', 'camera/threads/stream', 'simulator'].map(
  (folder) => `lib/${folder}/worker.ts`,
);

/** Replaces what the TypeScript compiler made of the entries. */
async function buildThreads() {
  const { metafile } = await esbuild.build({
    absWorkingDir: root,
    entryPoints: ENTRIES,
    outbase: '.',
    outdir: 'dist',
    bundle: true,
    packages: 'external',
    platform: 'node',
    target: 'node20',
    metafile: true,
  });
  for (const file of Object.keys(metafile.inputs)) {
    if (!ENTRIES.includes(file) && /__(dir|file)name/.test(fs.readFileSync(path.join(root, file), 'utf8')))
      throw new Error(`${file} uses its own path, which changes when it is joined into a thread's file.`);
  }
}

module.exports = { buildThreads };
