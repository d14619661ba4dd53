// Builds dist/: the library and nodes, their threads, the pixel kernels, the overlays' font, and each node's editor file.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { buildEditors } = require('./build-editors');
const { buildFont } = require('./build-font');
const { buildKernels } = require('./build-kernels');
const { buildThreads } = require('./build-threads');
const { root, stampFile, sourceStamp } = require('./sources');

/** What was compiled from a file that has since moved would otherwise be packed. */
function removeOrphans() {
  for (const file of fs.readdirSync(path.join(root, 'dist'), { recursive: true })) {
    const source = file.replace(/\.(js|d\.ts)(\.map)?$/, '.ts');
    if (source !== file && !fs.existsSync(path.join(root, source))) fs.rmSync(path.join(root, 'dist', file));
  }
}

async function build() {
  const stamp = sourceStamp();
  fs.rmSync(stampFile, { force: true });
  execFileSync(process.execPath, [require.resolve('typescript/bin/tsc')], { cwd: root, stdio: 'inherit' });
  removeOrphans();
  await buildThreads();
  await buildKernels();
  buildFont();
  await buildEditors();
  fs.chmodSync(path.join(root, require('../package.json').bin.gige), 0o755);
  fs.writeFileSync(stampFile, stamp);
}

build().catch((error) => {
  console.error(`The build failed: ${error.message}`);
  process.exitCode = 1;
});
