// Aravis and our feature model write the same values to the same camera; the bytes that arrive must agree.
const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');
const dgram = require('node:dgram');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { promisify } = require('node:util');
const { zipSync } = require('fflate');
const { FeatureMap } = require('../../dist/lib/genicam');
const { Command, GVCP_PORT, decodeCommand, encodeAck, encodeWords } = require('../../dist/lib/gvcp/packets');
const { Register } = require('../../dist/lib/gvcp/bootstrap');
const { MemoryPort, corpusDescription, corpusFile, otherValue, seededWords } = require('../support/genicam');
const { describeInNamespace } = require('../support/namespace');
const { python } = require('../support/needs');

const FILES = [
  'AlliedVision_Manta-G2460B',
  'Basler_acA1300-30gc',
  'Baumer_TXG13',

  'JAI_AM-201GE',
  'JAI_TMC-1405GE',

  'Vieworks_VNP604',
];
/** Its formula comes out a hair below 1, which Aravis truncates to 0. */
const TRUNCATED_BY_ARAVIS = 'AcquisitionLineRateAbs';
const SEEDS = [1, 2, 3];
const NEXT_CASE_REGISTER = 0xf0000000;
const XML_ADDRESS = 0xf1000000;
const BOOTSTRAP_END = 0x1000;

/** A register write and a memory write of the same bytes are the same to a camera. */
const bytesOf = (port) => port.writes.map(({ address, hex }) => `${address.toString(16)}=${hex}`);

/** Which way a feature's value takes to its register. */
function kindsOf(features, name) {
  const node = features.graph.node(name);
  return [node.kind, ...(node.tags.pValue ? kindsOf(features, node.tags.pValue) : [])];
}

/** Every feature that is writable over the seeded memory, each written to a camera of its own. */
async function ourWrites(file) {
  const cases = [];
  for (const seed of SEEDS) {
    const port = new MemoryPort(seededWords(seed));
    const features = new FeatureMap(corpusDescription(file), port);
    const reset = () => {
      port.words.clear();
      port.reads.length = port.writes.length = 0;
      features.invalidate();
    };
    for (const name of features.names()) {
      reset();
      const { type, selects } = features.outline(name);
      // A value that lives in the XML would outlast the reset.
      if (selects || type === 'string' || !kindsOf(features, name).at(-1).endsWith('Reg')) continue;
      try {
        // What the camera can hold exactly, since Aravis truncates where GenApi rounds.
        await features.set(name, await otherValue(features, name));
        const value = await features.get(name);
        reset();
        await features.set(name, value);
        if (
          [...port.reads, ...port.writes].every(
            ({ address }) => address >= BOOTSTRAP_END && address < NEXT_CASE_REGISTER,
          )
        ) {
          cases.push({ seed, name, type, value, kinds: kindsOf(features, name), bytes: bytesOf(port) });
        }
      } catch (error) {
        if (error.name !== 'GigeError') throw error;
      }
    }
  }
  return cases;
}

/** Just enough of a camera for Aravis. Returns the memory that each case saw. */
function serve(socket, file, cases) {
  const zip = zipSync({ 'camera.xml': fs.readFileSync(corpusFile(file)) }, { level: 1 });
  const fixed = new MemoryPort();
  const url = `Local:camera.zip;${XML_ADDRESS.toString(16)};${zip.length.toString(16)}`;
  fixed.write(Register.FirstUrl, Buffer.from(url));
  fixed.write(XML_ADDRESS, Buffer.from(zip));
  const ports = cases.map(({ seed }) => new MemoryPort(seededWords(seed)));
  let current = fixed;
  const at = (address) => (address < BOOTSTRAP_END || address >= NEXT_CASE_REGISTER ? fixed : current);

  socket.removeAllListeners('message').on('message', async (packet, sender) => {
    const { code, id, body } = decodeCommand(packet);
    const address = body.readUInt32BE(0);
    let answer = encodeWords([1]);
    if (code === Command.ReadRegister) answer = await at(address).read(address, 4);
    else if (code === Command.ReadMemory) {
      answer = Buffer.concat([body.subarray(0, 4), await at(address).read(address, body.readUInt16BE(6))]);
    } else if (address === NEXT_CASE_REGISTER) current = ports[body.readUInt32BE(4)] ?? fixed;
    else await at(address).write(address, body.subarray(4));
    socket.send(encodeAck({ status: 0, code: code + 1, id, body: answer }), sender.port, sender.address);
  });
  return ports;
}

describeInNamespace('writes beside Aravis', __filename, ['corpus', 'aravis-python'], () => {
  const compared = {};
  let socket;
  before(async () => {
    socket = dgram.createSocket('udp4').bind(GVCP_PORT, '127.0.0.1');
    await once(socket, 'listening');
  });
  after(() => socket.close());

  for (const file of FILES) {
    it(`sends the same bytes for ${file}`, async () => {
      const cases = await ourWrites(file);
      const ports = serve(socket, file, cases);
      const aravis = promisify(execFile)(python, [path.join(__dirname, 'aravis-writes.py')]);
      aravis.child.stdin.end(JSON.stringify(cases));
      assert.deepEqual(JSON.parse((await aravis).stdout), []);
      for (const [number, { name, value, kinds, bytes }] of cases.entries()) {
        if (name === TRUNCATED_BY_ARAVIS) continue;
        assert.deepEqual(bytes, bytesOf(ports[number]), `${name} = ${value}`);
        for (const kind of new Set(kinds)) compared[kind] = (compared[kind] ?? 0) + 1;
      }
    });
  }

  it('has compared every kind of feature', () => {
    for (const kind of [
      'IntReg',
      'MaskedIntReg',
      'FloatReg',
      'Converter',
      'IntConverter',
      'Enumeration',
      'Boolean',
    ]) {
      assert.ok(compared[kind] >= 10, `${kind}: ${compared[kind]}`);
    }
  });
});
