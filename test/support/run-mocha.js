const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { root } = require('./needs');

/** Runs mocha with `args` in the Node.js that the command `node` starts. Gives its output, or fails with it. */
async function runMocha([program, ...node], args, env) {
  const child = spawn(program, [...node, require.resolve('mocha/bin/_mocha'), '--fail-zero', ...args], {
    cwd: root,
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  let output = '';
  child.stdout.on('data', (text) => (output += text));
  const [code] = await once(child, 'close');
  assert.equal(code, 0, output);
  return output;
}

module.exports = { runMocha };
