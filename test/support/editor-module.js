const path = require('node:path');
const { buildSync } = require('esbuild');
const { root } = require('./needs');

/** The exports of a source file of the editor that needs no browser. `file` is relative to nodes/. */
function editorModule(file) {
  const entryPoints = [path.join(root, 'nodes', file)];
  const [{ text }] = buildSync({ entryPoints, bundle: true, format: 'cjs', write: false }).outputFiles;
  const built = {};
  new Function('module', text)(built);
  return built.exports;
}

module.exports = { editorModule };
