const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { parseWords } = require('../../dist/lib/cli/command');
const { COMMANDS } = require('../../dist/lib/cli/commands');
const { commandHelp } = require('../../dist/lib/cli/help');
const { version } = require('../../package.json');
const { gige } = require('../support/gige');
const { root } = require('../support/needs');

const load = async (name) => (await COMMANDS.get(name).load()).command;
const wordsOf = (line) => line.match(/'[^']*'|[^\s()]+/g).map((word) => word.replaceAll("'", ''));

describe('the gige command line', () => {
  it('reads options before, between and after the operands', async () => {
    const words = ['-n', '3', 'cam', '--set=A=1', '--json', '--set', 'B=-2', '--', '--odd.png'];
    const { operands, flags } = parseWords(words, await load('grab'));
    assert.deepEqual(operands, ['cam', '--odd.png']);
    assert.deepEqual(Object.fromEntries(flags), { count: ['3'], set: ['A=1', 'B=-2'], json: [''] });
  });

  it('names each mistake', async () => {
    const grab = await load('grab');
    const cases = [
      [[], /^CAMERA is missing/],
      [['cam', 'a', 'b'], /"b" is one word too many/],
      [[''], /is empty/],
      [['cam', '--cuont', '3'], /Did you mean --count\?/],
      [['cam', '-count', '3'], /Did you mean --count\?/],
      [['cam', '--packet', '3'], /Did you mean --packet-size\?/],
      [['cam', '--count', '--json'], /--count needs a value/],
      [['cam', '--json=no'], /takes no value/],
      [['cam', '-n', '1', '-n', '2'], /given twice/],
      [['cam', '--constructor'], /no option/],
    ];
    for (const [words, message] of cases) assert.throws(() => parseWords(words, grab), { message });
  });

  it('takes every example of the help and of the docs, and the docs name every option', async () => {
    const read = (name) => fs.readFileSync(path.join(root, 'docs', name), 'utf8');
    const lines = (read('reference/cli.md') + read('how-to/connect-a-camera.md'))
      .split('\n')
      .filter((line) => /^ *gige \S+/.test(line));
    for (const name of COMMANDS.keys()) {
      const command = await load(name);
      lines.push(...command.examples);
      assert.ok(
        commandHelp(name, command).every((line) => line.length <= 100),
        name,
      );
      for (const flag of Object.keys(command.flags))
        assert.match(read('reference/cli.md'), new RegExp(`--${flag}\\b`));
    }
    for (const [, name, rest] of lines.flatMap((line) => [...line.matchAll(/gige ([a-z-]+)([^|&#>]*)/g)])) {
      parseWords(rest.trim() ? wordsOf(rest) : [], await load(name));
    }
  });

  it('prints help and the version, and exits with 2 for a wrong command', async () => {
    const [help, bare, shown, typo, synonym] = await Promise.all([
      gige('set-ip', '--help'),
      gige(),
      gige('--version'),
      gige('discovr', '--json'),
      gige('scan'),
    ]);
    assert.deepEqual([help.code, bare.code, shown.code, typo.code], [0, 2, 0, 2]);
    assert.match(help.stdout, /^Usage: gige set-ip NAME NEW-IP/);
    assert.match(bare.stdout, /doctor +check the network/);
    assert.equal(shown.stdout, `${version}\n`);
    assert.equal(typo.json().error.code, 'GIGE_BAD_OPTION');
    for (const { stderr } of [typo, synonym]) assert.match(stderr, /Did you mean discover\?/);
  });
});
