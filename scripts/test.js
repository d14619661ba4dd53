// Runs every test file, several at a time. Arguments go to mocha.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { root } = require('./sources');

/** Tests wait for about half of their time, so two to a core keep it busy. */
const JOBS = Math.min(2 * os.availableParallelism(), 8);
/** The longest start first and the rest follow, so that no core is idle at the end. */
const FIRST = ['install.', 'arm.', 'browser/', 'camera/', 'examples/', 'nodes/'].map(path.normalize);

function rank(file) {
  const index = FIRST.findIndex((start) => file.startsWith(start));
  return index < 0 ? FIRST.length : index;
}

const files = fs
  .readdirSync(path.join(root, 'test'), { recursive: true })
  .filter((file) => file.endsWith('.test.js'))
  .sort((a, b) => rank(a) - rank(b) || a.localeCompare(b))
  .map((file) => path.join('test', file));
const mocha = [require.resolve('mocha/bin/mocha.js'), '--parallel', '--jobs', JOBS, ...process.argv.slice(2)];
process.exitCode =
  spawnSync(process.execPath, [...mocha, ...files], { cwd: root, stdio: 'inherit' }).status ?? 1;
