const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { root } = require('./support/needs');

const filesIn = (folder) =>
  fs.readdirSync(path.join(root, folder), { recursive: true }).map((file) => path.join(folder, file));
const read = (file) => fs.readFileSync(path.join(root, file), 'utf8');
const exists = (file) => fs.existsSync(path.join(root, file));
const prose = (page) => read(page).replace(/^ *```.*?^ *```/gms, '');
const captures = (text, pattern) => Array.from(text.matchAll(pattern), ([, capture]) => capture);

/** The anchor that GitHub gives a heading. */
const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');

describe('the manual', () => {
  const pages = ['README.md', ...filesIn('docs').filter((file) => file.endsWith('.md'))];
  const links = pages.flatMap((page) =>
    captures(prose(page), /\]\((?!https?:)([^)]+)\)/g).map((link) => {
      const [file, anchor] = link.split('#');
      return { page, target: file ? path.join(path.dirname(page), file) : page, anchor };
    }),
  );

  it('links only to files and headings that exist', () => {
    const anchorsIn = (page) => captures(prose(page), /^#+ (.*)/gm).map(anchorOf);
    const isBroken = ({ target, anchor }) =>
      !exists(target) || (anchor && !anchorsIn(target).includes(anchor));
    assert.deepEqual(links.filter(isBroken), []);
  });

  it('has a link to every page in the README', () => {
    const linked = links.filter(({ page }) => page === 'README.md').map(({ target }) => target);
    assert.deepEqual(
      pages.filter((page) => !linked.includes(page)),
      ['README.md'],
    );
  });

  it('names only source paths that exist', () => {
    const sourcePath = /[` ]((?:lib|nodes|test|scripts|examples|icons|\.ci)\/[\w./-]*)/g;
    const named = pages.flatMap((page) => captures(read(page), sourcePath));
    assert.ok(named.includes('lib/simulator/faults.ts'));
    assert.deepEqual(
      named.filter((file) => !exists(file)),
      [],
    );
  });
});
