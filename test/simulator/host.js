// A bare host for testing the simulator: it sees every packet, and mends nothing unless it is asked to.
const { EventEmitter, once } = require('node:events');
const { ipToNumber } = require('../../dist/lib/gvcp/addresses');
const { decodeText, Privilege, Register } = require('../../dist/lib/gvcp/bootstrap');
const { ControlChannel } = require('../../dist/lib/gvcp/control-channel');
const { parseDescriptionUrl } = require('../../dist/lib/gvcp/description-url');
const { Memory } = require('../../dist/lib/gvcp/memory');
const { decodeAck, encodeCommand, encodeResend, encodeWords } = require('../../dist/lib/gvcp/packets');
const { closeSocket, openSocket } = require('../../dist/lib/gvcp/udp');
const { decodeLeader, decodeTrailer, Format } = require('../../dist/lib/gvsp/packets');
const { FeatureMap, parseDescription } = require('../../dist/lib/genicam');
const { useSimulators } = require('../support/simulator');
const { until } = require('../support/until');

/** A window of a few packets, which no socket buffer loses. */
const SMALL = { Width: 128, Height: 64 };

function decodePacket(bytes) {
  if (bytes.length < 8) return { junk: true };
  const extended = bytes[4] >= 0x80;
  return {
    status: bytes.readUInt16BE(0),
    format: bytes[4] & 0x0f,
    extended,
    block: extended ? Number(bytes.readBigUInt64BE(8)) : bytes.readUInt16BE(2),
    id: extended ? bytes.readUInt32BE(16) : bytes.readUIntBE(5, 3),
    body: bytes.subarray(extended ? 20 : 8),
    bytes: bytes.length,
  };
}

class Host extends EventEmitter {
  packets = [];
  sockets = [];

  constructor(simulator, channel) {
    super();
    Object.assign(this, { simulator, channel, memory: new Memory(channel, true) });
  }

  async socket() {
    this.sockets.push(await openSocket({ address: '127.0.0.1' }, { recvBufferSize: 8 << 20 }));
    return this.sockets.at(-1);
  }

  /** A socket that sends commands as they are given, and lists every ack. */
  async raw() {
    const socket = await this.socket();
    const acks = [];
    socket.on('message', (packet) => acks.push(decodeAck(packet)));
    const send = (id, code, words, flags = 1) => {
      const { port, ip } = this.simulator.endpoint;
      const body = Array.isArray(words) ? encodeWords(words) : words;
      socket.send(encodeCommand({ flags, code, id, body }), port, ip);
    };
    const ask = (id, code, words) => {
      const from = acks.length;
      send(id, code, words);
      return until(() => acks.slice(from).find((ack) => ack.id === id && ack.code === code + 1));
    };
    return { acks, send, ask };
  }

  read = (address) => this.channel.readRegister(address);
  write = (address, value) => this.channel.writeRegister(address, value);

  async writeAll(registers) {
    for (const [address, value] of registers) await this.write(address, value);
  }

  async takeControl() {
    await this.write(Register.ControlPrivilege, Privilege.Control);
    await this.write(Register.HeartbeatTimeout, 120_000);
  }

  async url(register = Register.FirstUrl) {
    return decodeText(await this.memory.read(register, 512));
  }

  async file(url) {
    const { address, length } = parseDescriptionUrl(url ?? (await this.url()), 1 << 26);
    return this.memory.read(address, length);
  }

  async describe() {
    this.description = parseDescription(await this.file());
    this.features = new FeatureMap(this.description, this.memory);
  }

  async set(values) {
    for (const [name, value] of Object.entries(values)) await this.features.set(name, value);
  }

  async openStream(destination = '127.0.0.1') {
    this.stream ??= (await this.socket()).on('message', (bytes) => {
      this.packets.push(decodePacket(bytes));
      this.emit('packet');
    });
    await this.write(Register.StreamDestination, ipToNumber(destination));
    await this.write(Register.StreamPort, this.stream.address().port);
  }

  async start(values = {}) {
    await this.set(values);
    if (!this.stream) await this.openStream();
    if (this.features.has('TLParamsLocked')) await this.set({ TLParamsLocked: 1 });
    await this.features.execute('AcquisitionStart');
  }

  async stop() {
    await this.features.execute('AcquisitionStop');
    if (this.features.has('TLParamsLocked')) await this.set({ TLParamsLocked: 0 });
  }

  /** The simulator's records of the next `count` frames. */
  async records(count) {
    await this.simulator.statistics();
    const { frames } = this.simulator;
    const from = frames.length;
    while (frames.length < from + count) await once(this.simulator, 'frame');
    return frames.slice(from, from + count);
  }

  resend(block, first, last, extended = false) {
    const { port, ip } = this.simulator.endpoint;
    this.stream.send(encodeResend({ block: BigInt(block), first, last, extended }, 1), port, ip);
  }

  packetsOf(block) {
    return this.packets.filter((packet) => packet.block === block);
  }

  /** Waits for the whole of a block, asking again for what the socket dropped. */
  block(id, extended = false) {
    let polls = 0;
    return until(() => {
      const byId = [];
      for (const packet of this.packetsOf(id)) if (packet.status < 0x8000) byId[packet.id] = packet;
      const missing = byId.findIndex((packet) => !packet);
      if (missing < 0 && byId.at(-1)?.format === Format.Trailer) {
        const payload = Buffer.concat(byId.slice(1, -1).map(({ body }) => body));
        return { id, ...decodeLeader(byId[0].body), trailer: decodeTrailer(byId.at(-1).body), payload };
      }
      const first = missing < 0 ? byId.length : missing;
      if (++polls > 20) this.resend(id, first, first + 40, extended);
    }, `block ${id}`);
  }

  /** Starts, takes the first frame, and stops. */
  async picture(values) {
    await this.set(values ?? {});
    await this.simulator.statistics();
    const from = this.simulator.frames.length;
    await this.start();
    const record = await until(() => this.simulator.frames[from]);
    await this.stop();
    return { ...(await this.block(record.id, this.extended)), record };
  }

  async close() {
    await Promise.all([this.channel.close(), ...this.sockets.map(closeSocket)]);
  }
}

/** Call inside `describe`. Gives `connect(options)`: a host in control of a new simulator, its XML loaded. */
function useHosts() {
  const start = useSimulators();
  const hosts = [];
  afterEach(() => Promise.all(hosts.splice(0).map((host) => host.close())));
  async function attach(simulator) {
    hosts.push(new Host(simulator, await ControlChannel.open(simulator.endpoint, { tries: 40 })));
    return hosts.at(-1);
  }
  async function connect({ control = true, xml = true, ...options } = {}) {
    const host = await attach(await start({ conveyor: { running: false }, ...options }));
    if (control) await host.takeControl();
    if (xml) await host.describe();
    host.another = () => attach(host.simulator);
    host.extended = options.faults?.extendedIds;
    return host;
  }
  return connect;
}

/** Checks that a command is refused with a status, for `assert.rejects`. */
const refusedWith = (status) => (error) => error.status === status;

module.exports = { useHosts, refusedWith, SMALL, Host };
