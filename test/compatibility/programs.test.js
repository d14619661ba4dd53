// A program and shell commands that were written for release 0.1.0 print what they printed there.
const { execFile } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { promisify } = require('node:util');
const { name } = require('../../package.json');
const { gige, useFolder } = require('../support/gige');
const { root } = require('../support/needs');
const { useSimulators } = require('../support/simulator');
const { assertAsReleased, fixture } = require('./release');

describe('written for release 0.1.0,', () => {
  const inFolder = useFolder();
  const start = useSimulators();

  it('a program gives the same results', async () => {
    const link = inFolder(`node_modules/${name}`);
    fs.mkdirSync(path.dirname(link), { recursive: true });
    fs.symlinkSync(root, link);
    fs.copyFileSync(fixture('program.mjs'), inFolder('program.mjs'));
    const { stdout } = await promisify(execFile)(process.execPath, [inFolder('program.mjs')], {
      cwd: fixture(''),
    });
    assertAsReleased('program', JSON.parse(stdout));
  });

  it('commands give the same results and exit codes', async () => {
    const { address } = await start();
    const run = async (command, ...args) => {
      const { code, json } = await gige(command, address, ...args, '--json');
      return { code, output: code === 0 ? json() : json().error.code };
    };
    const results = {
      exported: await run('set', fixture('exported.json')),
      set: await run('set', fixture('recipe.json'), fixture('recipe.pfs'), 'Height=120'),
      get: await run('get', 'Width', 'Height', 'GevSCPD'),
      refused: await run('set', 'Width=9000'),
      unknown: await run('get', 'Widht'),
    };
    const { code } = await gige('grab', address, inFolder('frame.raw'), '--set', 'Width=64');
    assertAsReleased('shell', { ...results, grab: { code, bytes: fs.statSync(inFolder('frame.raw')).size } });
  });
});
