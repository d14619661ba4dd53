// Puts beside each compiled node what Node-RED looks for there: its .html, its locales and the icons.
// The dialogs' shared toolkit goes into resources/, and the page of gige-view beside that node.
const fs = require('node:fs');
const path = require('node:path');
const esbuild = require('esbuild');
const manifest = require('../package.json');
const { expandRows } = require('./form-rows');
const { root } = require('./sources');

const entries = Object.entries(manifest['node-red'].nodes);
const read = (...parts) => fs.readFileSync(path.join(root, ...parts), 'utf8');
const exists = (...parts) => fs.existsSync(path.join(root, ...parts));

const TOOLKIT = path.join(root, 'nodes', 'editor');
const TOOLKIT_GLOBAL = 'gigeVisionToolkit';

/** Turns a dialog's imports from the toolkit into uses of the one copy that the page has. */
const sharedToolkit = {
  name: 'shared-toolkit',
  setup(build) {
    build.onResolve({ filter: /^(\.\.\/)+editor$/ }, () => ({ path: 'toolkit', namespace: 'shared' }));
    build.onResolve({ filter: /^(\.\.\/)+editor\// }, () => ({
      errors: [{ text: "Import the toolkit from '../editor', and export what you need in its index.ts." }],
    }));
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

/** Joins the page's markup, style sheets and script into one file, which works below any path. */
async function buildPage() {
  const source = path.join('nodes', 'view', 'page');
  // Panel PCs keep their browser for years.
  const options = { loader: {}, target: ['chrome90', 'firefox98', 'safari15.4'] };
  const inline = async (tag, file) =>
    `<${tag}>${await bundle(path.join(root, source, file), options)}</${tag}>`;
  const [style, script] = await Promise.all([inline('style', 'page.css'), inline('script', 'page.ts')]);
  const html = read(source, 'page.html')
    .replace('<link rel="stylesheet" href="page.css" />', () => style)
    .replace('<script src="page.ts"></script>', () => script);
  fs.writeFileSync(path.join(root, 'dist', 'nodes', 'view', 'page.html'), html);
}

/** Throws unless each folder with a dialog is listed in package.json, and each listed node is complete. */
function checkNodeFiles() {
  for (const name of fs.readdirSync(path.join(root, 'nodes'))) {
    if (exists('nodes', name, 'editor.ts') && !manifest['node-red'].nodes[`gige-${name}`]) {
      throw new Error(
        `Add "gige-${name}": "dist/nodes/${name}/${name}.js" to "node-red.nodes" in package.json.`,
      );
    }
  }
  for (const [type, entry] of entries) {
    const name = path.basename(entry, '.js');
    const own = [`${name}.ts`, 'editor.ts', 'editor.html', 'texts.json', 'help.html'];
    const files = [...own.map((file) => `nodes/${name}/${file}`), `icons/${type}.svg`];
    const missing = files.filter((file) => !exists(file));
    if (missing.length > 0) throw new Error(`The node ${type} lacks ${missing.join(', ')}.`);
    for (const file of [`nodes/${name}/${name}.ts`, `nodes/${name}/editor.ts`]) {
      if (!read(file).includes(`'${type}'`)) throw new Error(`${file} must register the type '${type}'.`);
    }
  }
}

function formOf(source, catalogue) {
  const isConfigNode = read(source, 'editor.ts').includes("category: 'config'");
  const idPrefix = isConfigNode ? 'node-config-input' : 'node-input';
  try {
    return expandRows(read(source, 'editor.html'), { catalogue, idPrefix });
  } catch (cause) {
    throw new Error(`${source}/editor.html: ${cause.message}`, { cause });
  }
}

async function buildEditor(type, entry, toolkitUrl) {
  const name = path.basename(entry, '.js');
  const source = `nodes/${name}`;
  const target = path.join(root, path.dirname(entry));
  const locale = path.join(target, 'locales', 'en-US');
  // Node-RED gives each node its own catalogue, so the shared texts go into every one.
  const catalogue = {
    ...JSON.parse(read(source, 'texts.json')),
    ...JSON.parse(read('nodes/editor/texts.json')),
  };
  const code = await bundle(path.join(root, source, 'editor.ts'), { plugins: [sharedToolkit] });
  fs.mkdirSync(locale, { recursive: true });
  fs.writeFileSync(
    path.join(target, `${name}.html`),
    `<script src="${toolkitUrl}"></script>\n` +
      `<script type="text/javascript">\n${code}</script>\n` +
      (exists(source, 'editor.css') ? `<style>\n${read(source, 'editor.css')}</style>\n` : '') +
      `<script type="text/html" data-template-name="${type}">\n${formOf(source, catalogue)}</script>\n`,
  );
  fs.writeFileSync(path.join(locale, `${name}.json`), JSON.stringify(catalogue));
  fs.writeFileSync(
    path.join(locale, `${name}.html`),
    `<script type="text/html" data-help-name="${type}">\n${read(source, 'help.html')}</script>\n`,
  );
}

/** Builds the toolkit, the operator's page, and the dialog of every node that package.json lists. */
async function buildEditors() {
  checkNodeFiles();
  const toolkitUrl = await buildToolkit();
  await buildPage();
  await Promise.all(entries.map(([type, entry]) => buildEditor(type, entry, toolkitUrl)));
  // Icons belong to the package as a whole, but are only found beside an entry file.
  const [[, first]] = entries;
  fs.cpSync(path.join(root, 'icons'), path.join(root, path.dirname(first), 'icons'), { recursive: true });
}

module.exports = { buildEditors };
