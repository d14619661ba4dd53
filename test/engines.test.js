// npm warns of each package that does not admit the running Node.js, and Node-RED's palette refuses to install it.
const assert = require('node:assert/strict');
const semver = require('semver');
const { packages } = require('../package-lock.json');
const { engines } = require('../package.json');

/** ESLint needs it. */
const OLDEST_FOR_DEVELOPMENT = '20.19.0';

describe('the locked packages', () => {
  it('all run on Node.js 20', () => {
    const oldest = semver.minVersion(engines.node);
    const refusing = Object.entries(packages).filter(
      ([, { dev, engines: own }]) =>
        !semver.satisfies(dev ? OLDEST_FOR_DEVELOPMENT : oldest, own?.node ?? '*'),
    );
    assert.deepEqual(
      refusing.map(([name]) => name),
      [],
    );
  });
});
