// Reads every photograph of ../shared/pictures/codes, for the test and the benchmark.
const fs = require('node:fs');
const path = require('node:path');
const { pictures } = require('../../support/needs');

const folder = path.join(pictures, 'codes');

/**
 * A photograph is read wrongly if it gives texts, but not its publisher's. One of them shows two codes.
 * @param {(bytes: Buffer) => Promise<string[]>} textsOf
 */
async function readPhotographs(textsOf) {
  const expected = JSON.parse(fs.readFileSync(path.join(folder, 'expected.json'), 'utf8'));
  const empty = fs.readdirSync(path.join(folder, 'none')).map((name) => `none/${name}`);
  const counts = { photographs: Object.keys(expected).length, read: 0, wrong: [], invented: [] };
  for (const file of [...Object.keys(expected), ...empty]) {
    const texts = await textsOf(fs.readFileSync(path.join(folder, file)));
    if (texts.includes(expected[file])) counts.read++;
    else if (texts.length > 0) counts[file in expected ? 'wrong' : 'invented'].push(file);
  }
  return counts;
}

/** The `textsOf` of an Inspector. */
const textsBy = (inspector) => async (bytes) => {
  const { inspection } = await inspector.inspect(bytes, [{ name: 'code', measure: 'code' }]);
  if (inspection.error) throw new Error(inspection.error.message);
  return (inspection.regions.code.codes ?? []).map(({ text }) => text);
};

module.exports = { readPhotographs, textsBy };
