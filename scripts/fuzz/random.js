// A seeded generator, and the ways in which it damages good input.
const { createHash } = require('node:crypto');

const ODD_BYTES = [0x00, 0x01, 0x7f, 0x80, 0xff];
const ODD_WORDS = [
  '',
  '0',
  '-1',
  '1e309',
  '0x',
  '0xFFFFFFFFFFFFFFFF',
  '9'.repeat(30),
  '1,5',
  '.5',
  'NaN',
  '__proto__',
  'constructor',
  '\0',
  '\ufeff',
  'µ',
  '<',
  '&',
  '"',
  '[',
  ')',
  '\t',
  '\n',
];
const ODD_VALUES = [
  ...ODD_WORDS,
  null,
  undefined,
  true,
  false,
  0,
  -1,
  0.5,
  2 ** 32,
  1e300,
  NaN,
  Infinity,
  [],
  {},
];
const TOKEN = /\w+|\s+|[^]/g;

class Random {
  constructor(seed) {
    this.state = createHash('sha256').update(seed).digest().readUInt32BE() || 1;
  }

  /** Xorshift. */
  below(limit) {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return (this.state >>> 0) % Math.max(limit, 1);
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  /** One to three edits: an item replaced, a stretch dropped or doubled, or the end cut off. */
  list(items, other) {
    const list = [...items];
    for (let edits = 1 + this.below(3); edits > 0; edits--) {
      const [at, length, edit] = [this.below(list.length), 1 + this.below(8), this.below(10)];
      if (edit < 7) list[at] = other(list[at]);
      else if (edit === 7) list.splice(at, length);
      else if (edit === 8) list.splice(this.below(list.length), 0, ...list.slice(at, at + length));
      else list.length = at;
    }
    return list;
  }

  bytes(bytes) {
    return Buffer.from(this.list(bytes, () => (this.below(2) ? this.pick(ODD_BYTES) : this.below(256))));
  }

  text(text) {
    const tokens = text.match(TOKEN) ?? [];
    return this.list(tokens, () => this.pick(this.below(2) ? ODD_WORDS : tokens)).join('');
  }

  /** Damages what is between the tags, so that the XML still parses and the damage goes deeper. */
  contents(xml) {
    const contents = xml.match(/>[^<\s][^<]*</g);
    return xml.replace(/>[^<\s][^<]*</g, (own) => {
      if (this.below(contents.length) >= 3) return own;
      return this.below(2) ? this.pick(contents) : `>${this.pick(ODD_WORDS)}<`;
    });
  }

  /** A JSON-like value with one part replaced, dropped or renamed. */
  value(value) {
    if (typeof value === 'string' && this.below(2)) return this.text(value);
    if (typeof value !== 'object' || this.below(10) === 0) return this.pick(ODD_VALUES);
    const entries = Object.entries(value);
    const [at, edit] = [this.below(entries.length), this.below(6)];
    if (edit === 0) entries.splice(at, 1);
    else if (edit === 1) entries[at][0] = this.text(entries[at][0]);
    else entries[at][1] = this.value(entries[at][1]);
    return Array.isArray(value) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
  }
}

module.exports = { Random };
