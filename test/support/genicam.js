// Descriptions and cameras' memories for tests of the feature model.
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');
const { FeatureMap, parseDescription } = require('../../dist/lib/genicam');
const { corpus } = require('./needs');

/** A camera's memory. `fill` gives the word at an aligned address that was never written. */
class MemoryPort {
  words = new Map();
  reads = [];
  writes = [];
  /** Called before a write is stored, and may throw to refuse it. */
  beforeWrite = () => {};
  afterWrite = () => {};

  constructor(fill = () => 0) {
    this.fill = fill;
  }

  word(address) {
    return this.words.get(address) ?? this.fill(address);
  }

  span(address, length) {
    const start = address - (((address % 4) + 4) % 4);
    const bytes = Buffer.alloc(Math.ceil((address - start + length) / 4) * 4);
    for (let at = 0; at < bytes.length; at += 4) bytes.writeUInt32BE(this.word(start + at) >>> 0, at);
    return { start, bytes };
  }

  async read(address, length, via) {
    this.reads.push({ address, length, via });
    const { start, bytes } = this.span(address, length);
    return bytes.subarray(address - start, address - start + length);
  }

  async write(address, data, via) {
    this.beforeWrite(address, data);
    this.writes.push({ address, hex: data.toString('hex'), via });
    const { start, bytes } = this.span(address, data.length);
    bytes.set(data, address - start);
    for (let at = 0; at < bytes.length; at += 4) this.words.set(start + at, bytes.readUInt32BE(at));
    this.afterWrite(address, data);
  }
}

/** The memory that the corpus's expected values were read from. */
function seededWords(seed) {
  return (address) => {
    const digest = createHash('sha256').update(`${seed}:${address}`).digest();
    const [a, b] = [digest.readUInt32BE(4), digest.readUInt32BE(8)];
    return [a % 4, a % 4096][digest[0] % 4] ?? (a | b) >>> 0;
  };
}

function xmlOf(body, minor = 1) {
  return `<?xml version="1.0"?><RegisterDescription VendorName="Test" ModelName="Small"
    SchemaMajorVersion="1" SchemaMinorVersion="${minor}">${body}<Port Name="Device"/></RegisterDescription>`;
}

/** A writable big-endian word. Tags in `extra` replace those defaults. */
function register(name, address, extra = '', kind = 'IntReg') {
  return `<${kind} Name="${name}"><Address>${address}</Address><Length>4</Length><AccessMode>RW</AccessMode>
    <pPort>Device</pPort><Endianess>BigEndian</Endianess>${extra}</${kind}>`;
}

/** Its entries count from 0, and its register is `<name>Reg`. */
function enumeration(name, address, entries, extra = '') {
  const items = entries.map(
    (entry, value) => `<EnumEntry Name="${entry}"><Value>${value}</Value></EnumEntry>`,
  );
  return `<Enumeration Name="${name}">${extra}${items.join('')}<pValue>${name}Reg</pValue></Enumeration>
    ${register(`${name}Reg`, address)}`;
}

function formula(name, text, variables = {}, kind = 'IntSwissKnife') {
  const declared = Object.entries(variables).map(
    ([as, node]) => `<pVariable Name="${as}">${node}</pVariable>`,
  );
  return `<${kind} Name="${name}">${declared.join('')}<Formula><![CDATA[${text}]]></Formula></${kind}>`;
}

function featuresOf(body, { words = {}, minor, ...options } = {}) {
  const port = new MemoryPort((address) => words[address] ?? 0);
  const description = parseDescription(Buffer.from(xmlOf(body, minor)));
  return { port, features: new FeatureMap(description, port, options) };
}

/** A value that the feature can take now, other than the present one where there is a choice. */
async function otherValue(features, name) {
  const { type, choices = [], min = 0, max = 1000, increment = 1 } = await features.info(name);
  const now = await features.get(name);
  if (type === 'boolean') return !now;
  if (type === 'string') return 'other';
  if (type === 'enumeration') return choices.findLast((choice) => choice !== now) ?? now;
  const span = Math.min(Number(max) - Number(min), 1e6);
  if (type === 'float') return Number(min) + span * 0.37;
  return Number(min) + Math.ceil((span * 0.37) / Number(increment)) * Number(increment);
}

const parsed = new Map();

function corpusFile(name) {
  return path.join(corpus, 'xml', `${name}.xml`);
}

function corpusDescription(name) {
  if (!parsed.has(name)) parsed.set(name, parseDescription(fs.readFileSync(corpusFile(name))));
  return parsed.get(name);
}

function corpusNames() {
  return fs.readdirSync(path.join(corpus, 'xml')).map((file) => path.basename(file, '.xml'));
}

module.exports = {
  MemoryPort,
  seededWords,
  xmlOf,
  register,
  enumeration,
  formula,
  featuresOf,
  otherValue,
  corpusFile,
  corpusDescription,
  corpusNames,
};
