const { execFileSync } = require('node:child_process');

/** One row of `fields` for each packet of a capture that passes `filter`. */
function tsharkFields(file, filter, fields) {
  const args = ['-n', '-r', file, '-Y', filter, '-T', 'fields', ...fields.flatMap((field) => ['-e', field])];
  const text = execFileSync('tshark', args, {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  return text
    .split('\n')
    .filter(Boolean)
    .map((line) => line.split('\t'));
}

module.exports = { tsharkFields };
