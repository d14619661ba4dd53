// Reads the UDP datagrams of a capture: pcap or pcapng, Ethernet or Linux "any", IPv4.
const fs = require('node:fs');

const PCAPNG_SECTION = 0x0a0d0d0a;
const Block = { Interface: 1, EnhancedPacket: 6 };
/** For each link type: where its protocol number is, and where its header ends. */
const LINKS = { 1: [12, 14], 113: [14, 16], 276: [0, 20] };
const [VLAN, IPV4, UDP] = [0x8100, 0x0800, 17];

const reader =
  (bytes, bigEndian) =>
  (at, size = 4) =>
    bigEndian ? bytes.readUIntBE(at, size) : bytes.readUIntLE(at, size);

function* pcapFrames(bytes) {
  const read = reader(bytes, bytes[0] === 0xa1);
  for (let at = 24; at + 16 <= bytes.length; at += 16 + read(at + 8)) {
    yield [read(20), bytes.subarray(at + 16, at + 16 + read(at + 8))];
  }
}

function* pcapngFrames(bytes) {
  const read = reader(bytes, bytes[8] === 0x1a);
  const links = [];
  for (let at = 0; at + 12 <= bytes.length; at += read(at + 4)) {
    if (read(at) === Block.Interface) links.push(read(at + 8, 2));
    if (read(at) !== Block.EnhancedPacket) continue;
    yield [links[read(at + 8)], bytes.subarray(at + 28, at + 28 + read(at + 20))];
  }
}

function datagramOf([link, frame]) {
  let [protocolAt, start] = LINKS[link];
  if (frame.readUInt16BE(protocolAt) === VLAN) [protocolAt, start] = [start + 2, start + 4];
  const ip = frame.subarray(start);
  if (frame.readUInt16BE(protocolAt) !== IPV4 || ip[9] !== UDP) return [];
  const isFragment = (ip.readUInt16BE(6) & 0x3fff) !== 0;
  if (isFragment) return [];
  const udp = ip.subarray(4 * (ip[0] & 0x0f));
  return {
    source: ip.subarray(12, 16).join('.'),
    sourcePort: udp.readUInt16BE(0),
    destination: ip.subarray(16, 20).join('.'),
    destinationPort: udp.readUInt16BE(2),
    payload: udp.subarray(8, udp.readUInt16BE(4)),
  };
}

/** `[{source, sourcePort, destination, destinationPort, payload}]`, without IP fragments. */
function udpPackets(file) {
  const bytes = fs.readFileSync(file);
  const frames = bytes.readUInt32BE(0) === PCAPNG_SECTION ? pcapngFrames(bytes) : pcapFrames(bytes);
  return [...frames].flatMap(datagramOf);
}

module.exports = { udpPackets };
