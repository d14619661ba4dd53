// Installs and builds what is missing or stale. It runs before any dependency exists.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { dependencies, devDependencies } = require('../package.json');
const { root, stampFile, sourceStamp } = require('./sources');

/** @param {string} command */
function run(command) {
  const { status } = spawnSync(command, { cwd: root, stdio: 'inherit', shell: true });
  if (status !== 0) process.exit(status ?? 1);
}

const installed = Object.keys({ ...dependencies, ...devDependencies }).every((name) =>
  fs.existsSync(path.join(root, 'node_modules', name, 'package.json')),
);
if (!installed) run('npm ci --ignore-scripts --include=dev --no-audit --no-fund');
if (!fs.existsSync(stampFile) || fs.readFileSync(stampFile, 'utf8') !== sourceStamp()) run('npm run build');
