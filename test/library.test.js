// The package as another program sees it: installed under its name, in a folder of its own.
const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { promisify } = require('node:util');
const { name } = require('../package.json');
const { useFolder } = require('./support/gige');
const { describeInNamespace } = require('./support/namespace');
const { root } = require('./support/needs');

const manual = fs.readFileSync(path.join(root, 'docs', 'reference', 'library.md'), 'utf8');
const examples = Array.from(manual.matchAll(/^```js\n(.*?)^```/gms), ([, code]) => code);

const CONSUMER = `
import { connect, discover } from '${name}';
import type { Camera, CameraOptions, ErrorCode, FeatureTree, Finding, FoundCamera, Frame, Method, Recipe, SimulatorOptions } from '${name}';

export type Named = [ErrorCode, Finding, Method, SimulatorOptions];
export async function use(options: CameraOptions): Promise<[Frame[], Recipe, FeatureTree, FoundCamera[]]> {
  const camera: Camera = await connect(options);
  // @ts-expect-error: there is no such state
  camera.on('status', ({ state }) => state === 'asleep');
  // @ts-expect-error: there is no such option
  await connect({ address: '', packetsize: 1500 });
  return [await camera.snap(), await camera.export(), await camera.describe(), await discover()];
}`;

describeInNamespace('the library', __filename, [], () => {
  const inFolder = useFolder();
  const node = (...args) => promisify(execFile)(process.execPath, args, { cwd: inFolder() });

  beforeEach(() => {
    const link = inFolder(`node_modules/${name}`);
    fs.mkdirSync(path.dirname(link), { recursive: true });
    fs.symlinkSync(root, link);
    examples.forEach((code, index) => fs.writeFileSync(inFolder(`example${index}.mts`), code));
  });

  it('loads no native module and no Node-RED until they are needed', async () => {
    const loaded =
      'Object.keys(require.cache).filter((file) => /sharp\\W|koffi|node_modules.@?node-red/.test(file) && !/load-sharp/.test(file))';
    const { stdout } = await node('-p', `require('${name}'); JSON.stringify(${loaded})`);
    assert.deepEqual(JSON.parse(stdout), []);
  });

  it('runs the examples of its manual, which print what they say and then end', async () => {
    assert.equal(examples.length, 5);
    const check = async (code) => {
      const promised = Array.from(code.matchAll(/console\.log.*\/\/ (.*)/g), ([, line]) => `${line}\n`);
      assert.equal((await node('--input-type=module', '-e', code)).stdout, promised.join(''));
    };
    await Promise.all(examples.map(check));
  });

  it('has types that a strict TypeScript program compiles against', async () => {
    fs.writeFileSync(inFolder('consumer.ts'), CONSUMER);
    const typeRoots = [path.join(root, 'node_modules', '@types')];
    const compilerOptions = {
      strict: true,
      noEmit: true,
      module: 'node16',
      target: 'es2022',
      lib: ['es2022'],
      types: ['node'],
      typeRoots,
    };
    fs.writeFileSync(inFolder('tsconfig.json'), JSON.stringify({ compilerOptions }));
    await node(require.resolve('typescript/bin/tsc')).catch((error) => assert.fail(error.stdout));
  });
});
