const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const fc = require('fast-check');
const { decodeDiscoveryAck } = require('../../../dist/lib/gvcp/discovery/discover');
const { decodeAck, GVCP_PORT } = require('../../../dist/lib/gvcp/packets');
const { corpus, needs } = require('../../support/needs');
const { udpPackets } = require('../../support/pcap');

const TSHARK_FIELDS = {
  vendor: 'gvcp.bootstrap.manufacturername',
  model: 'gvcp.bootstrap.modelname',
  version: 'gvcp.bootstrap.deviceversion',
  info: 'gvcp.bootstrap.manufacturerspecificinfo',
  serial: 'gvcp.bootstrap.serialnumber',
  userName: 'gvcp.bootstrap.userdefinedname',
  mac: 'gvcp.cmd.discovery.devicemacaddress',
  ip: 'gvcp.bootstrap.currentip',
  mask: 'gvcp.bootstrap.currentsubnetmask',
  gateway: 'gvcp.bootstrap.currentdefaultgateway',
  major: 'gvcp.bootstrap.specversion.major',
  minor: 'gvcp.bootstrap.specversion.minor',
};

function asTsharkDecodes(file) {
  const fields = Object.values(TSHARK_FIELDS).flatMap((field) => ['-e', field]);
  const args = ['-r', file, '-Y', TSHARK_FIELDS.mac, '-T', 'fields', ...fields];
  const lines = execFileSync('tshark', args, { encoding: 'utf8', stdio: 'pipe' }).split('\n').filter(Boolean);
  return lines.map((line) => {
    const cells = line.split('\t');
    const entries = Object.keys(TSHARK_FIELDS).map((key, index) => [key, cells[index].trim()]);
    const { major, minor, ...identity } = Object.fromEntries(entries);
    return { ...identity, protocol: `${Number(major)}.${Number(minor)}` };
  });
}

describe('discovery acks', () => {
  it('never throw, and give printable text, whatever their bytes', () => {
    const bodies = fc.uint8Array({ minLength: 240, maxLength: 260 });
    const property = fc.property(bodies, (bytes) => {
      const identity = decodeDiscoveryAck({ status: 0, code: 3, id: 1, body: Buffer.from(bytes) });
      assert.equal(identity !== undefined, bytes.length >= 248);
      assert.doesNotMatch(Object.values(identity ?? {}).join(''), /\p{Cc}/u);
    });
    fc.assert(property, { seed: 3956, numRuns: 300 });
  });

  describe('of real cameras', () => {
    needs('corpus', 'tshark');

    it('decode as tshark decodes them', () => {
      const models = new Set();
      for (const name of fs.readdirSync(path.join(corpus, 'pcap'))) {
        const file = path.join(corpus, 'pcap', name);
        const ours = udpPackets(file)
          .filter(({ sourcePort }) => sourcePort === GVCP_PORT)
          .map(({ payload }) => decodeAck(payload))
          .flatMap((ack) => (ack && decodeDiscoveryAck(ack)) ?? []);
        assert.deepEqual(ours, asTsharkDecodes(file), name);
        for (const { model } of ours) models.add(model);
      }
      assert.ok(models.size >= 2, `acks of ${[...models]} only`);
    });
  });
});
