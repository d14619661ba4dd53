const assert = require('node:assert/strict');
const { TARGETS, fuzz } = require('../../scripts/fuzz');

describe('a short fuzz', () => {
  for (const name of Object.keys(TARGETS)) {
    it(`finds nothing in ${name}`, async () => {
      const { accepted, findings } = await fuzz(name, {
        seed: 1,
        runs: ['xml', 'nodes'].includes(name) ? 25 : 150,
      });
      assert.deepEqual(findings, []);
      assert.ok(accepted > 0, 'every input was refused, so the fuzz does not get past the first check');
    });
  }
});
