const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');
const path = require('node:path');
const { promisify } = require('node:util');
const { ipToNumber } = require('../../dist/lib/gvcp/addresses');
const { Capability, decodeIdentity, Register } = require('../../dist/lib/gvcp/bootstrap');
const { Command, PENDING_ACK } = require('../../dist/lib/gvcp/packets');
const { Status } = require('../../dist/lib/gvcp/status');
const { parseDescription } = require('../../dist/lib/genicam');
const { FAULTS } = require('../../dist/lib/simulator');
const { root } = require('../support/needs');
const { untilStatistics } = require('../support/simulator');
const { until } = require('../support/until');
const { refusedWith, SMALL, useHosts } = require('./host');

const { Discovery, ReadRegister, WriteRegister } = Command;

describe('simulator: faults of control', () => {
  const connect = useHosts();

  /** A raw socket that has control. */
  async function rawController() {
    const host = await connect({ control: false, xml: false });
    const raw = await host.raw();
    await raw.ask(1, WriteRegister, [Register.ControlPrivilege, 2, Register.HeartbeatTimeout, 120_000]);
    raw.acks.length = 0;
    return { ...raw, simulator: host.simulator, ids: () => raw.acks.map(({ id }) => id) };
  }

  it('takes the example of every switch, reports it as set, and clears it', async () => {
    const { simulator } = await connect({ xml: false });
    for (const [name, { example }] of Object.entries(FAULTS)) {
      assert.deepEqual(await simulator.setFaults({ [name]: example }), { [name]: example });
      assert.deepEqual(await simulator.setFaults({ [name]: false }), {});
      await assert.rejects(simulator.setFaults({ [name]: [] }), { code: 'GIGE_BAD_OPTION' });
    }
  });

  it('has every switch, with its values and its meaning, in "gige simulate --list-faults"', async () => {
    const gige = path.join(root, require('../../package.json').bin.gige);
    const { stdout } = await promisify(execFile)(process.execPath, [gige, 'simulate', '--list-faults']);
    const listed = ` ${stdout}`.replace(/\s+/g, ' ');
    for (const [name, { takes, meaning }] of Object.entries(FAULTS))
      assert.ok(listed.includes(` ${name} ${takes} ${meaning}`), `${name} is not listed`);
  });

  it('announceIp, dirtyNames, emptySerial', async () => {
    const host = await connect({
      xml: false,
      faults: { announceIp: '192.0.2.7', dirtyNames: true, emptySerial: true },
    });
    const { body } = await (await host.raw()).ask(1, Discovery, []);
    const { ip, serial, model } = decodeIdentity(body);
    assert.deepEqual([ip, serial, model], ['192.0.2.7', '', 'CB-030GE']);
    assert.ok(body.subarray(Register.Model + 9, Register.DeviceVersion).every((byte) => byte !== 0));
  });

  it('heldByOther, deadController, heartbeatLimit', async () => {
    const host = await connect({ control: false, xml: false, faults: { heldByOther: 'control' } });
    const { simulator } = host;
    await assert.rejects(host.takeControl(), refusedWith(Status.AccessDenied));
    assert.equal(await host.read(Register.ControllerIp), ipToNumber('192.0.2.1'));
    await simulator.setFaults({ heldByOther: 'exclusive' });
    await assert.rejects(host.read(Register.ControllerIp), refusedWith(Status.AccessDenied));
    await simulator.setFaults({ heldByOther: false, deadController: 600_000 });
    await assert.rejects(host.takeControl(), refusedWith(Status.AccessDenied));
    await simulator.setFaults({ deadController: 20 });
    await untilStatistics(simulator, ({ controller }) => !controller);
    await host.takeControl();
    await simulator.setFaults({ heartbeatLimit: 20 });
    await host.read(Register.ControlPrivilege);
    await untilStatistics(simulator, ({ heartbeatExpiries }) => heartbeatExpiries === 2);
  });

  it('loseCommands, loseAcks, rerunRetries', async () => {
    const { simulator, send, ask, ids } = await rawController();
    const writes = async () => (await simulator.statistics()).featureWrites;
    await simulator.setFaults({ loseCommands: 1, loseAcks: 1 });
    send(2, WriteRegister, [0xb000, 1]);
    send(2, WriteRegister, [0xb000, 1]);
    await ask(2, WriteRegister, [0xb000, 1]);
    assert.deepEqual([ids(), await writes()], [[2], 1]);
    await simulator.setFaults({ rerunRetries: true });
    await ask(2, WriteRegister, [0xb000, 1]);
    assert.equal(await writes(), 2);
  });

  it('ackDelay, duplicateAcks, pendingAcks', async () => {
    const { simulator, send, ask, ids, acks } = await rawController();
    await simulator.setFaults({ ackDelay: 60_000 });
    send(2, ReadRegister, [0]);
    await untilStatistics(simulator, ({ commands }) => commands === 2);
    await simulator.setFaults({ ackDelay: 1, duplicateAcks: true });
    await ask(3, ReadRegister, [0]);
    await ask(4, ReadRegister, [0]);
    assert.deepEqual(ids(), [1, 3, 3, 4]);
    await simulator.setFaults({ ackDelay: false, duplicateAcks: false, pendingAcks: 2 });
    await ask(5, WriteRegister, [0xb000, 1]);
    assert.deepEqual(
      acks.slice(4).map(({ code }) => code),
      [PENDING_ACK, PENDING_ACK, WriteRegister + 1],
    );
  });

  it('controlLoss, unplugged', async () => {
    const { simulator, send, ask, ids } = await rawController();
    await simulator.setFaults({ controlLoss: 0.3 });
    for (let id = 10; id < 110; id++) send(id, ReadRegister, [0]);
    await until(() => (send(2, ReadRegister, [0]), ids().includes(2)));
    const answered = ids().filter((id) => id >= 10).length;
    assert.ok(answered > 30 && answered < 70, `${answered} of 100`);

    await simulator.setFaults({ controlLoss: 0 });
    await ask(3, WriteRegister, [Register.HeartbeatTimeout, 500]);
    await simulator.setFaults({ unplugged: true });
    await untilStatistics(simulator, ({ controller }) => (send(4, ReadRegister, [0]), !controller));
    assert.ok(!ids().includes(4));
  });

  it('noWriteMemory, noConcatenation, noResend, noTickRate, swappedMemory, lockedWrites', async () => {
    const host = await connect();
    const { channel, simulator } = host;
    const all = Capability.WriteMemory | Capability.Concatenation | Capability.PacketResend;
    assert.equal((await host.read(Register.Capability)) & all, all);
    await host.start(SMALL);
    await simulator.setFaults({ swappedMemory: true });
    await channel.writeMemory(0xb008, Buffer.from([0, 3, 0, 0]));
    assert.deepEqual(
      [await host.read(0xb008), (await channel.readMemory(0xb008, 4)).readUInt32BE()],
      [768, 196_608],
    );
    assert.match(String(await host.file()), /SchemaMinorVersion="1"/);
    await simulator.setFaults({
      noWriteMemory: true,
      noConcatenation: true,
      noResend: true,
      noTickRate: true,
      lockedWrites: true,
    });
    assert.deepEqual(
      [(await host.read(Register.Capability)) & all, await host.read(Register.TickFrequencyLow)],
      [0, 0],
    );
    await assert.rejects(channel.writeMemory(0xb000, Buffer.alloc(4)), refusedWith(Status.NotImplemented));
    await assert.rejects(channel.readRegisters([0, 4]), refusedWith(Status.InvalidParameter));
    await assert.rejects(host.write(0xb000, 1), refusedWith(Status.AccessDenied));
  });

  it('duplicateEvents', async () => {
    const host = await connect({ faults: { duplicateEvents: true } });
    const heard = [];
    const socket = (await host.socket()).on('message', (packet) => heard.push(packet));
    await host.writeAll([
      [Register.MessageDestination, ipToNumber('127.0.0.1')],
      [Register.MessageTimeout, 0],
      [Register.MessagePort, socket.address().port],
    ]);
    await host.start({ ...SMALL, GevEventEndOfTransfer: true });
    await until(() => heard.length >= 3);
    assert.deepEqual(
      heard.slice(0, 3).map((packet) => packet.readUInt16BE(14)),
      [1, 1, 2],
    );
  });

  it('url, zippedXml, xmlText', async () => {
    const host = await connect({ xml: false, faults: { xmlText: '<a/>' } });
    const urls = new Set();
    for (const url of ['normal', 'spaces', 'hex', 'query', 'slashes']) {
      await host.simulator.setFaults({ url });
      urls.add(await host.url());
      assert.equal(String(await host.file()), '<a/>');
    }
    assert.equal(urls.size, 5);
    for (const url of ['file', 'http', 'huge', 'garbage', 'second']) {
      await host.simulator.setFaults({ url });
      await assert.rejects(host.file(), { code: url === 'huge' ? 'GIGE_LIMIT' : 'GIGE_BAD_DESCRIPTION' });
    }
    await host.simulator.setFaults({ xmlText: false, zippedXml: true });
    const zip = await host.file(await host.url(Register.SecondUrl));
    assert.deepEqual(
      [zip.toString('latin1', 0, 2), zip.length % 2, parseDescription(zip).warnings],
      ['PK', 1, []],
    );
  });

  it('xml, odd but usable', async () => {
    const host = await connect({ generation: 'standard', xml: false, faults: { zippedXml: true } });
    const load = async (xml) => {
      await host.simulator.setFaults({ xml });
      await host.describe();
      await host.set({ Width: 652, Height: 493 });
      assert.equal(await host.features.get('PayloadSize'), 652 * 493);
      return host.features;
    };
    await load('formulas');
    await load('unaligned');
    assert.equal((await load('minimal')).has('GevSCPSPacketSize'), false);
    assert.deepEqual(
      ['ExposureTime', 'ExposureTimeAbs'].map((await load('vendorNames')).has, host.features),
      [false, true],
    );
    for (const [xml, name] of [
      ['odd', 'OddDangling'],
      ['cycle', 'Chicken'],
      ['deepFormula', 'DeepFormula'],
    ]) {
      await assert.rejects((await load(xml)).get(name), { name: 'GigeError' });
    }
  });

  it('xml, hostile', async () => {
    const host = await connect({ xml: false, faults: { zippedXml: true } });
    for (const xml of ['truncated', 'garbage', 'deep', 'zipBomb']) {
      await host.simulator.setFaults({ xml });
      // Zipping the bomb stalls the simulator, on a busy machine for longer than a command waits.
      await host.simulator.readRegister(Register.FirstUrl);
      await assert.rejects(host.describe(), { code: /GIGE_BAD_DESCRIPTION|GIGE_LIMIT/ }, xml);
    }
    await host.simulator.setFaults({ xml: 'entities', zippedXml: false });
    assert.match(String(await host.file()), /<!ENTITY e9 "(&e8;){10}">/);
  });
});
