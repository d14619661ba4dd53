// Builds dist/: the library and nodes, the pixel kernels, and each node's editor file.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { buildEditors } = require('./build-editors');
const { buildKernels } = require('./build-kernels');
const { root, stampFile, sourceStamp } = require('./sources');

async function build() {
  const stamp = sourceStamp();
  fs.rmSync(stampFile, { force: true });
  execFileSync(process.execPath, [require.resolve('typescript/bin/tsc')], { cwd: root, stdio: 'inherit' });
  await buildKernels();
  await buildEditors();
  fs.chmodSync(path.join(root, require('../package.json').bin.gige), 0o755);
  fs.writeFileSync(stampFile, stamp);
}

build().catch((error) => {
  console.error(`The build failed: ${error.message}`);
  process.exitCode = 1;
});
