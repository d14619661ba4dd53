// Puts beside each compiled node what Node-RED looks for there: its .html, its locales and the icons.
const fs = require('node:fs');
const path = require('node:path');
const esbuild = require('esbuild');
const { root } = require('./sources');

const entries = Object.entries(require('../package.json')['node-red'].nodes).filter(([, entry]) =>
  fs.existsSync(path.join(root, path.relative('dist', path.dirname(entry)), 'editor.ts')),
);
const read = (...parts) => fs.readFileSync(path.join(root, ...parts), 'utf8');

function bundle(entryPoint) {
  const { outputFiles } = esbuild.buildSync({
    absWorkingDir: root,
    entryPoints: [entryPoint],
    bundle: true,
    format: 'iife',
    target: 'es2022',
    loader: { '.css': 'text' },
    write: false,
  });
  return outputFiles[0].text;
}

function buildEditor(type, entry) {
  const target = path.join(root, path.dirname(entry));
  const source = path.relative('dist', path.dirname(entry));
  const name = path.basename(entry, '.js');
  fs.mkdirSync(target, { recursive: true });
  fs.writeFileSync(
    path.join(target, `${name}.html`),
    `<script type="text/javascript">\n${bundle(path.join(source, 'editor.ts'))}</script>\n` +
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

function buildEditors() {
  for (const [type, entry] of entries) buildEditor(type, entry);
  // Icons belong to the package as a whole, but are only found beside an entry file.
  for (const [, entry] of entries.slice(0, 1)) {
    fs.cpSync(path.join(root, 'icons'), path.join(root, path.dirname(entry), 'icons'), { recursive: true });
  }
}

module.exports = { buildEditors };
