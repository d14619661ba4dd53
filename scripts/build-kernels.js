// Compiles each folder of lib/ that is named kernels from AssemblyScript to WebAssembly SIMD, as kernels.wasm beside it.
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');
const { root } = require('./sources');

const cache = path.join(root, 'node_modules', '.cache', 'gige-kernels');
const FLAGS = [
  '--enable',
  'simd',
  '--runtime',
  'stub',
  '--use',
  'abort=',
  '--optimizeLevel',
  '3',
  '--noAssert',
];
/** In WebAssembly instructions. */
const LARGEST_HELPER = 400;

function digest(sources) {
  const hash = createHash('sha256')
    .update(require('assemblyscript/package.json').version)
    .update(fs.readFileSync(__filename));
  for (const name of fs.readdirSync(sources).sort()) {
    hash.update(name).update(fs.readFileSync(path.join(sources, name)));
  }
  return hash.digest('hex');
}

async function compile(sources, file) {
  const asc = await import('assemblyscript/asc');
  const { default: binaryen } = await import('assemblyscript/binaryen');
  // Does the work of @inline, which neither ESLint nor Prettier can parse: every helper without a loop is inlined.
  const inlineHelpers = {
    afterCompile(module) {
      binaryen.setOptimizeLevel(3);
      binaryen.setShrinkLevel(0);
      binaryen.setFlexibleInlineMaxSize(LARGEST_HELPER);
      module.runPasses(['inlining-optimizing', 'inlining-optimizing']);
    },
  };
  // Under a name of its own until it is whole, so that an interrupted build leaves nothing to be reused.
  const unfinished = `${file}.${process.pid}.wasm`;
  const { error, stderr } = await asc.main(
    ['index.ts', '--baseDir', sources, '--outFile', unfinished, ...FLAGS],
    { transforms: [inlineHelpers] },
  );
  if (error) throw new Error(`${path.relative(root, sources)} does not compile:\n${stderr}`);
  fs.renameSync(unfinished, file);
}

/** The compiler takes seconds, so its result is kept until the kernels change. */
async function buildKernels() {
  fs.mkdirSync(cache, { recursive: true });
  for (const folder of fs.readdirSync(path.join(root, 'lib'), { recursive: true })) {
    if (path.basename(folder) !== 'kernels') continue;
    const sources = path.join(root, 'lib', folder);
    const compiled = path.join(cache, `${digest(sources)}.wasm`);
    if (!fs.existsSync(compiled)) await compile(sources, compiled);
    const target = path.join(root, 'dist', 'lib', `${folder}.wasm`);
    fs.mkdirSync(path.dirname(target), { recursive: true });
    fs.copyFileSync(compiled, target);
  }
}

module.exports = { buildKernels };
