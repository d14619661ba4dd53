// Runs a test file in a network namespace of its own, where broadcasts reach nobody.
const { execFileSync } = require('node:child_process');
const { needs, which } = require('./needs');
const { runMocha } = require('./run-mocha');

/**
 * Like `describe`, once a file. In the outer run it is a single test, which runs `file` again under
 * `unshare`; there `body` defines the real tests. Loopback is up.
 */
function describeInNamespace(title, file, requirements, body) {
  describe(title, () => {
    if (process.env.GIGE_NAMESPACE === file) {
      before(() => execFileSync(which('ip'), ['link', 'set', 'lo', 'up']));
      body();
      return;
    }
    needs('namespaces', ...requirements);
    it('passes in its own network namespace', async function () {
      this.timeout(600_000);
      const output = await runMocha(['unshare', '-rn', process.execPath], [file], { GIGE_NAMESPACE: file });
      for (const line of output.match(/^.*✔.*$/gm)) console.log(`  ${line}`);
    });
  });
}

module.exports = { describeInNamespace };
