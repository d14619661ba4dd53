// A camera made of a description and a memory, with the standard profile on it. No firmware stands behind the memory.
const assert = require('node:assert/strict');
const { createProfile } = require('../../dist/lib/profiles');
const { FeatureMap } = require('../../dist/lib/genicam');
const { isRegister } = require('../../dist/lib/genicam/description/model');
const { encodeFloat, encodeInteger, rangeOf } = require('../../dist/lib/genicam/register-codec');
const { withStream } = require('./bench-camera');
const { MemoryPort, corpusDescription } = require('./genicam');

const GIGE_FILES = [
  'AlliedVision_Manta-G2460B',
  'Basler_a2A2600-20gmBAS',
  'Basler_acA1300-30gc',
  'Basler_piA640-210gm',
  'Baumer_HXG20',
  'Baumer_TXG13',
  'FLIR_AX5',
  'FLIR_BFS-PGE-16S2C',
  'Huaray_DS5131MG30CE',
  'JAI_AM-201GE',
  'JAI_RM-6740GE',
  'JAI_TMC-1405GE',
  'PCO_1600',
  'PhotonicScience_FDI3',
  'Prosilica_GC1280M',
  'SICK_Visionary-S-V3S102',
  'Spiricon_PyrocamIIIHR',
  'Stemmer_CVC-EH6300',
  'TeledyneDALSA_ShadoBox',
];
/** Words that no rule guesses, because they pack several facts or scale other values. */
const FACTORY_WORDS = {
  'Basler_acA1300-30gc': { 0x20020: 0xe0000000, 0x40448: 1000 },
  'Basler_piA640-210gm': { 0xf0f00520: 0x800001f4, 0xf2f0258c: 0xfffffffe },
  // Line3 to Line5 are the outputs, and the limits of the rate are periods in µs.
  Baumer_HXG20: { 0x80001400: 0xfffffeee, 0x80001404: 0xffffffff, 0xa028: 1e6, 0xa024: 1000 },
  'FLIR_BFS-PGE-16S2C': { 0xc1148: 1e6, 0xd204c: 0xf, 0xd206c: 0xf },
  // ExposureAuto is Off.
  'Stemmer_CVC-EH6300': { 0x100000d4: 3 },
};
const USED_FEATURES = /Trig|Expos|Shutter|Gain|Rate|Line|Sync|UserOutput|Burst|^PLC_(ctrl|I|Q4)|Chopper/i;
const MODEL_NAME_REGISTER = 0x68;

/** The value of each register that gives a limit or says that something exists: all exists, and nothing is locked. */
function inquiryValues(graph) {
  const { nodes } = graph;
  const all = [...nodes.values()].flatMap((node) => [node, ...(node.entries ?? [])]);
  const behind = (...tags) =>
    graph.sources(all.flatMap((node) => tags.flatMap((tag) => node.tags[tag] ?? [])));
  const isSetting = (name) => nodes.get(name).tags.AccessMode !== 'RO' && !/Inq|Imp|Av[al]/.test(name);
  const values = new Map();
  for (const name of behind('pIsImplemented', 'pIsAvailable')) values.set(name, 'ones');
  for (const name of behind('pIsLocked')) if (!/Inq(?!Lock)|_Imp|_Avl/.test(name)) values.delete(name);
  for (const [tag, value] of Object.entries({ pMax: 1e6, pMin: 1, pInc: 1 }))
    for (const node of all) if (node.tags[tag]) values.set(node.tags[tag], value);
  for (const name of behind('pMin', 'pMax', 'pInc')) {
    if (/Max/i.test(name)) values.set(name, 1e6);
    else if (/Min|Inc|TimeBase_ns/i.test(name)) values.set(name, 1);
  }
  const isInquiry = ([name, value]) =>
    nodes.has(name) && isRegister(nodes.get(name)) && (value !== 'ones' || !isSetting(name));
  return new Map([...values].filter(isInquiry));
}

const factoryMemories = new Map();

/** The words of a camera whose settings are all 0. Addresses may be computed, so they are found by using the features. */
async function factoryWords(file) {
  if (factoryMemories.has(file)) return factoryMemories.get(file);
  const port = new MemoryPort();
  const features = new FeatureMap(corpusDescription(file), port);
  const values = inquiryValues(features.graph);
  const { registers } = features.reader;
  const read = registers.read.bind(registers);
  registers.read = async (node, span, context) => {
    const value = values.get(node.name);
    if (value !== undefined) {
      const { address, length } = span;
      const former = await port.read(address, length);
      const { max } = rangeOf(node, length);
      const whole = value === 'ones' || value > max ? max : BigInt(value);
      await port.write(
        address,
        node.kind === 'FloatReg'
          ? encodeFloat(node, Number(value), length)
          : encodeInteger(node, whole, former),
      );
    }
    context.invalidate();
    registers.clear();
    return read(node, span, context);
  };
  const used = features.names().filter((name) => USED_FEATURES.test(name));
  await features.infos(used);
  for (const selector of used.filter((name) => features.outline(name).selects)) {
    const before = await features.get(selector).catch(() => undefined);
    for (const choice of [...((await features.info(selector)).choices ?? []), before]) {
      await features.set(selector, choice).catch(() => undefined);
      await features.infos(features.outline(selector).selects);
    }
  }
  await port.write(MODEL_NAME_REGISTER, Buffer.from(file.split('_')[1]));
  factoryMemories.set(file, port.words);
  return port.words;
}

/** A new connection to the camera that has `port` as its memory. */
function connectTo(description, port) {
  const features = new FeatureMap(description, port);
  const { stream, settings } = withStream(features);
  const { whilePaused } = stream;
  stream.whilePaused = (work) => (stream.running ? whilePaused(work) : work());
  const byNumber = () => assert.fail('a register was used by its number');
  const profile = createProfile({
    identity: { vendor: description.vendor, model: description.model },
    features,
    settings,
    stream,
    promptly: (work) => work(),
    readRegister: byNumber,
    writeRegister: byNumber,
  });
  /** As the journal keeps them: a later entry replaces the one with its key, and goes to the end. */
  const kept = new Map();
  const change = async (kind, plan, claims = { owner: 'test', taken: {} }) => {
    const changed = await profile.change(kind, plan, claims);
    for (const entry of changed.kept) {
      kept.delete(entry.key);
      kept.set(entry.key, structuredClone(entry));
    }
    return changed.report;
  };
  /** Like the journal, it tries a refused entry once more when the others are in. */
  const restore = async (entries) => {
    const refused = [];
    for (const entry of entries.values())
      await change(entry.change, entry.plan).catch(() => refused.push(entry));
    for (const entry of refused) await change(entry.change, entry.plan);
  };
  /** The words that differ from the memory's first contents, by their address in hex. */
  const registers = () =>
    Object.fromEntries(
      [...port.words]
        .filter(([address, word]) => word !== port.fill(address))
        .map(([address, word]) => [address.toString(16), word]),
    );
  return {
    port,
    features,
    stream,
    settings,
    profile,
    kept,
    change,
    restore,
    registers,
    reconnect: () => connectTo(description, port),
  };
}

/** A camera of the corpus as it leaves the factory. `words` replace parts of its memory. */
async function corpusCamera(file, words = {}) {
  const factory = await factoryWords(file);
  return connectTo(
    corpusDescription(file),
    new MemoryPort(
      (address) => words[address] ?? FACTORY_WORDS[file]?.[address] ?? factory.get(address) ?? 0,
    ),
  );
}

module.exports = { GIGE_FILES, connectTo, corpusCamera };
