const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { 'node-red': manifest } = require('../../package.json');
const { example, FOLDER } = require('../support/examples');

describe('the examples', () => {
  const names = fs
    .readdirSync(FOLDER, { recursive: true })
    .flatMap((file) => (file.endsWith('.json') ? file.slice(0, -'.json'.length) : []));
  const nodes = names.flatMap((name) => example(name));

  it('use every node between them, and share no id', () => {
    const unused = Object.keys(manifest.nodes).filter((type) => !nodes.some((node) => node.type === type));
    assert.deepEqual(unused, []);
    assert.equal(new Set(nodes.map(({ id }) => id)).size, nodes.length);
  });

  it('need no Function node', () => {
    const coded = names.filter((name) => example(name).some(({ type }) => type === 'function'));
    assert.deepEqual(coded, []);
  });

  it('each have a comment that explains them', () => {
    const bare = names.filter((name) => !example(name).some(({ type, info }) => type === 'comment' && info));
    assert.deepEqual(bare, []);
  });

  // test/nodes/modes.test.js sees to its own folder.
  it('are each deployed by a test', () => {
    const tests = fs.readdirSync(__dirname).map((file) => fs.readFileSync(path.join(__dirname, file), 'utf8'));
    const untested = names.filter(
      (name) => path.dirname(name) === '.' && !tests.some((text) => text.includes(`example('${name}'`)),
    );
    assert.deepEqual(untested, []);
  });
});
