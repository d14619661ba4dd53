const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');
const { xmlTextOf } = require('../../dist/lib/genicam/description/file');
const { parseXml } = require('../../dist/lib/genicam/description/xml');
const { corpusFile, corpusNames } = require('../support/genicam');
const { needs, python } = require('../support/needs');

function linesOf({ tag, attributes, text, children }) {
  const words = children.length > 0 ? '' : text.trim().replace(/\s+/g, ' ');
  return `${tag} ${attributes.Name ?? ''} ${words}\n${children.map(linesOf).join('')}end\n`;
}

describe('our XML reader', () => {
  needs('corpus', 'aravis-python');

  it("finds the same elements, names and texts as Expat in real cameras' files", () => {
    const files = corpusNames().map(corpusFile);
    const digests = execFileSync(python, [path.join(__dirname, 'python-xml.py'), ...files])
      .toString()
      .split('\n');
    for (const [index, file] of files.entries()) {
      const root = parseXml(xmlTextOf(fs.readFileSync(file)), assert.fail);
      assert.equal(createHash('sha256').update(linesOf(root)).digest('hex'), digests[index], file);
    }
  });
});
