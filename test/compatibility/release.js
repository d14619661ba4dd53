// What release 0.1.0 wrote, took and answered. The tests of this folder use only the entries of package.json.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');

const fixture = (name) => path.join(__dirname, '0.1.0', name);
const readFixture = (name) => JSON.parse(fs.readFileSync(fixture(name), 'utf8'));

/** `actual` without the object keys that `expected` lacks. */
function withoutAdditions(actual, expected) {
  if (!actual || !expected || typeof actual !== 'object' || typeof expected !== 'object') return actual;
  if (Array.isArray(actual)) return actual.map((item, index) => withoutAdditions(item, expected[index]));
  const shared = Object.keys(expected).filter((key) => key in actual);
  return Object.fromEntries(shared.map((key) => [key, withoutAdditions(actual[key], expected[key])]));
}

/**
 * Asserts that `result` holds all that the release gave; objects may have gained keys.
 * With GIGE_RECORD_RELEASE=1, in a checkout of the release, it stores the result. It never replaces one.
 */
function assertAsReleased(name, result) {
  const file = `expected/${name}.json`;
  const json = JSON.stringify(result);
  if (process.env.GIGE_RECORD_RELEASE && !fs.existsSync(fixture(file)))
    fs.writeFileSync(fixture(file), `${json}\n`);
  const expected = readFixture(file);
  assert.deepEqual(withoutAdditions(JSON.parse(json), expected), expected);
}

/** Names as the keys of an object, so that later releases may add to them. */
const asKeys = (names) => Object.fromEntries(names.map((name) => [name, true]));

module.exports = { fixture, readFixture, assertAsReleased, asKeys };
