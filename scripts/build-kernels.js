// Compiles the AssemblyScript pixel kernels to WebAssembly SIMD.
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');
const { root } = require('./sources');

const sources = path.join(root, 'lib', 'image', 'kernels');
const target = path.join(root, 'dist', 'lib', 'image', 'kernels.wasm');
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

function digest() {
  const hash = createHash('sha256')
    .update(require('assemblyscript/package.json').version)
    .update(fs.readFileSync(__filename));
  for (const name of fs.readdirSync(sources).sort()) {
    hash.update(name).update(fs.readFileSync(path.join(sources, name)));
  }
  return hash.digest('hex');
}

async function compile(file) {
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
  if (error) throw new Error(`the pixel kernels do not compile:\n${stderr}`);
  fs.renameSync(unfinished, file);
}

/** The compiler takes seconds, so its result is kept until the kernels change. */
async function buildKernels() {
  const compiled = path.join(cache, `${digest()}.wasm`);
  fs.mkdirSync(cache, { recursive: true });
  if (!fs.existsSync(compiled)) await compile(compiled);
  fs.mkdirSync(path.dirname(target), { recursive: true });
  fs.copyFileSync(compiled, target);
}

module.exports = { buildKernels };
