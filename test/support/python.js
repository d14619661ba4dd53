// Runs a Python script that answers one JSON request a line.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const readline = require('node:readline');
const { python } = require('./needs');

function startPython(script) {
  const child = spawn(python, [script], { stdio: ['pipe', 'pipe', 'pipe'] });
  const closed = once(child, 'close');
  const replies = readline.createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  let log = '';
  child.stderr.on('data', (text) => (log += text));
  return {
    async ask(call, request) {
      child.stdin.write(`${JSON.stringify({ call, ...request })}\n`);
      const { value } = await replies.next();
      if (!value) throw new Error(`${script} ended:\n${log}`);
      return JSON.parse(value);
    },
    async close() {
      child.stdin.end();
      await closed;
    },
  };
}

module.exports = { startPython };
