// Runs a test file in a network namespace of its own, where broadcasts reach nobody.
const assert = require('node:assert/strict');
const { execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const { needs, root, which } = require('./needs');

/**
 * Like `describe`, once a file. In the outer run it is a single test, which runs `file` again under
 * `unshare`; there `body` defines the real tests. Loopback is up.
 */
function describeInNamespace(title, file, requirements, body) {
  describe(title, function () {
    if (process.env.GIGE_NAMESPACE === file) {
      before(() => execFileSync(which('ip'), ['link', 'set', 'lo', 'up']));
      body.call(this);
      return;
    }
    needs('namespaces', ...requirements);
    it('passes in its own network namespace', async function () {
      this.timeout(600_000);
      const mocha = [process.execPath, require.resolve('mocha/bin/mocha.js'), '--fail-zero', file];
      const child = spawn('unshare', ['-rn', ...mocha], {
        cwd: root,
        env: { ...process.env, GIGE_NAMESPACE: file },
        stdio: ['ignore', 'pipe', 'inherit'],
      });
      let output = '';
      child.stdout.on('data', (text) => (output += text));
      const [code] = await once(child, 'close');
      assert.equal(code, 0, output);
      console.log(
        output
          .match(/^.*✔.*$/gm)
          .join('\n')
          .replace(/^/gm, '  '),
      );
    });
  });
}

module.exports = { describeInNamespace };
