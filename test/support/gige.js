// The `gige` command, as a process.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { bin } = require('../../package.json');
const { root } = require('./needs');
const { until } = require('./until');

const GIGE = path.join(root, bin.gige);

/** Gives the process, with `ended` for `{code, stdout, stderr, bytes, json()}` and `prints(pattern)` to wait on. */
function startGige(args, { input, ...options } = {}) {
  const child = spawn(process.execPath, [GIGE, ...args], options);
  const chunks = [];
  let stderr = '';
  child.stdout?.on('data', (chunk) => chunks.push(chunk));
  child.stderr.on('data', (text) => (stderr += text));
  child.stdin.end(input);
  child.prints = (pattern) => until(() => pattern.exec(Buffer.concat(chunks) + stderr), String(pattern));
  child.ended = once(child, 'close').then(([code]) => {
    const bytes = Buffer.concat(chunks);
    return { code, bytes, stdout: String(bytes), stderr, json: () => JSON.parse(bytes) };
  });
  return child;
}

const gige = (...args) => startGige(args).ended;

/** Call inside `describe`. Gives the path of a name in a folder that is new for each test. */
function useFolder() {
  let folder;
  beforeEach(() => (folder = fs.mkdtempSync(path.join(os.tmpdir(), 'gige-'))));
  afterEach(() => fs.rmSync(folder, { recursive: true }));
  return (name = '') => path.join(folder, name);
}

module.exports = { GIGE, gige, startGige, useFolder };
