// Tells whether dist/ was built from the sources as they are now.
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');

const root = path.join(__dirname, '..');
const stampFile = path.join(root, 'dist', '.built');

/** @returns {string} a digest of everything that the build reads */
function sourceStamp() {
  const files = ['lib', 'nodes', 'icons', 'scripts']
    .filter((folder) => fs.existsSync(path.join(root, folder)))
    .flatMap((folder) =>
      fs.readdirSync(path.join(root, folder), { recursive: true }).map((name) => path.join(folder, name)),
    );
  const hash = createHash('sha256');
  for (const name of [...files.sort(), 'package.json', 'tsconfig.json']) {
    const file = path.join(root, name);
    if (fs.statSync(file).isFile()) hash.update(name).update(fs.readFileSync(file));
  }
  return hash.digest('hex');
}

module.exports = { root, stampFile, sourceStamp };
