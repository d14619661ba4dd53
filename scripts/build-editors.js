// Puts beside each compiled node what Node-RED looks for there: its .html, its locales and the icons.
// The dialogs' shared toolkit goes into resources/.
const fs = require('node:fs');
const path = require('node:path');
const esbuild = require('esbuild');
const manifest = require('../package.json');
const { root } = require('./sources');

const entries = Object.entries(manifest['node-red'].nodes);
const read = (...parts) => fs.readFileSync(path.join(root, ...parts), 'utf8');

const TOOLKIT = path.join(root, 'nodes', 'editor');
const TOOLKIT_GLOBAL = 'gigeVisionToolkit';

/** Turns a dialog's imports from the toolkit into uses of the one copy that the page has. */
const sharedToolkit = {
  name: 'shared-toolkit',
  setup(build) {
    build.onResolve({ filter: /\/editor(\/|$)/ }, (from) =>
      `${path.resolve(from.resolveDir, from.path)}${path.sep}`.startsWith(TOOLKIT + path.sep) &&
      from.kind !== 'entry-point'
        ? { path: 'toolkit', namespace: 'shared' }
        : undefined,
    );
    build.onLoad({ filter: /^/, namespace: 'shared' }, () => ({
      contents: `module.exports = window.${TOOLKIT_GLOBAL};`,
    }));
  },
};

async function bundle(entryPoint, options) {
  const { outputFiles } = await esbuild.build({
    absWorkingDir: root,
    entryPoints: [entryPoint],
    bundle: true,
    minify: true,
    format: 'iife',
    // What the flow library's scorecard can parse.
    target: 'es2020',
    loader: { '.css': 'text' },
    write: false,
    ...options,
  });
  return outputFiles[0].text;
}

/**
 * Every node's file asks for the toolkit, as nodes can be disabled singly and load in any order.
 * Node-RED serves a package's resources/ and runs such a script before the node's own.
 * @returns {Promise<string>} its URL
 */
async function buildToolkit() {
  const code = await bundle(path.join(TOOLKIT, 'index.ts'), { globalName: 'toolkit' });
  fs.mkdirSync(path.join(root, 'resources'), { recursive: true });
  fs.writeFileSync(
    path.join(root, 'resources', 'toolkit.js'),
    `window.${TOOLKIT_GLOBAL} ||= (() => {${code}return toolkit;})();\n`,
  );
  return `resources/${manifest.name}/toolkit.js`;
}

async function buildEditor(type, entry, toolkitUrl) {
  const target = path.join(root, path.dirname(entry));
  const source = path.relative('dist', path.dirname(entry));
  const name = path.basename(entry, '.js');
  const code = await bundle(path.join(root, source, 'editor.ts'), { plugins: [sharedToolkit] });
  const hasStyles = fs.existsSync(path.join(root, source, 'editor.css'));
  fs.mkdirSync(target, { recursive: true });
  fs.writeFileSync(
    path.join(target, `${name}.html`),
    `<script src="${toolkitUrl}"></script>\n` +
      `<script type="text/javascript">\n${code}</script>\n` +
      (hasStyles ? `<style>\n${read(source, 'editor.css')}</style>\n` : '') +
      `<script type="text/html" data-template-name="${type}">\n${read(source, 'editor.html')}</script>\n`,
  );

  // Node-RED gives each node its own catalogue, so the shared texts go into every one.
  const locale = path.join(target, 'locales', 'en-US');
  fs.mkdirSync(locale, { recursive: true });
  const texts = {
    ...JSON.parse(read('nodes', 'editor', 'texts.json')),
    ...JSON.parse(read(source, 'texts.json')),
  };
  fs.writeFileSync(path.join(locale, `${name}.json`), JSON.stringify(texts));
  fs.writeFileSync(
    path.join(locale, `${name}.html`),
    `<script type="text/html" data-help-name="${type}">\n${read(source, 'help.html')}</script>\n`,
  );
}

async function buildEditors() {
  const toolkitUrl = await buildToolkit();
  await Promise.all(entries.map(([type, entry]) => buildEditor(type, entry, toolkitUrl)));
  // Icons belong to the package as a whole, but are only found beside an entry file.
  const [[, first]] = entries;
  fs.cpSync(path.join(root, 'icons'), path.join(root, path.dirname(first), 'icons'), { recursive: true });
}

module.exports = { buildEditors };
