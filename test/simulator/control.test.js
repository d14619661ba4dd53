const assert = require('node:assert/strict');
const { ipToNumber } = require('../../dist/lib/gvcp/addresses');
const { decodeIdentity, Privilege, Register } = require('../../dist/lib/gvcp/bootstrap');
const {
  Command,
  decodeCommand,
  decodeEvents,
  encodeAck,
  encodeForceIp,
} = require('../../dist/lib/gvcp/packets');
const { Status } = require('../../dist/lib/gvcp/status');
const { startSimulator } = require('../../dist/lib/simulator');
const { untilStatistics } = require('../support/simulator');
const { until } = require('../support/until');
const { refusedWith, SMALL, useHosts } = require('./host');
const fc = require('fast-check');

describe('simulator: control', () => {
  const connect = useHosts();

  it('refuses bad options, naming them', async () => {
    const bad = [
      [{ model: 'CB-031GE' }, /Did you mean CB-030GE/],
      [{ adress: '127.0.0.1' }, /Did you mean address/],
      [{ address: '0.0.0.0' }, /one IPv4 address/],
      [{ mac: '00:0c' }, /mac must be/],
      [{ serial: 'x'.repeat(16) }, /at most 15 bytes/],
      [{ faults: { packetLoss: 5 } }, /from 0 to 1, not 5/],
      [{ faults: { announceIp: '1.2.3.256' } }, /must be an IP address/],
      [{ conveyor: { advance: 1, running: true } }, /cannot both/],
    ];
    for (const [options, message] of bad) await assert.rejects(startSimulator(options), { message });
    const { simulator } = await connect({ xml: false });
    await assert.rejects(startSimulator({ port: simulator.endpoint.port }), { code: 'GIGE_NETWORK' });
  });

  it('says who it is, and answers what is wrong with the status for it', async () => {
    const host = await connect({ userName: 'left', xml: false });
    const { ask } = await host.raw();
    const { vendor, model, serial, mac, userName, ip } = decodeIdentity(
      (await ask(1, Command.Discovery, [])).body,
    );
    assert.deepEqual(
      [vendor, model, serial, mac, userName, ip],
      ['JAI Ltd., Japan', 'CB-030GE', host.simulator.serial, host.simulator.mac, 'left', '127.0.0.1'],
    );
    await assert.rejects(host.read(0xb058), refusedWith(Status.InvalidAddress));
    await assert.rejects(host.read(0xb062), refusedWith(Status.BadAlignment));
    await assert.rejects(host.write(0xb060, 0x33), refusedWith(Status.InvalidParameter));
    await assert.rejects(host.write(Register.Capability, 0), refusedWith(Status.WriteProtected));
    await assert.rejects(host.channel.readMemory(0, 6), refusedWith(Status.InvalidParameter));
    assert.equal((await ask(2, 0x0200, [])).status, Status.NotImplemented);
  });

  it('survives any bytes, from its controller too', async () => {
    const host = await connect({ generation: 'newer', relocate: false, control: false, xml: false });
    const { send, ask } = await host.raw();
    await ask(1, Command.WriteRegister, [Register.ControlPrivilege, Privilege.Control]);
    const codes = Object.values(Command).filter((code) => code !== Command.ForceIp);
    const word = fc
      .oneof(fc.nat(0xd20), fc.integer({ min: 0xa000, max: 0xc200 }), fc.nat(20))
      .map((n) => n & ~3);
    const body = fc.oneof(
      fc.array(word, { maxLength: 6 }),
      fc.uint8Array({ maxLength: 30 }).map(Buffer.from),
    );
    const commands = fc.sample(fc.tuple(fc.constantFrom(...codes), body), { seed: 1, numRuns: 1500 });
    for (const [index, [code, words]] of commands.entries()) {
      send(2 + index, code, words, index & 0x10);
      if (index % 100 === 99) assert.equal((await ask(1, Command.Discovery, [])).status, Status.Success);
    }
  });

  it('gives control to one port, and takes it back when the heartbeat stops', async () => {
    const host = await connect();
    const other = await host.another();
    await assert.rejects(
      other.write(Register.ControlPrivilege, Privilege.Control),
      refusedWith(Status.AccessDenied),
    );
    await assert.rejects(other.write(0xb000, 1), refusedWith(Status.AccessDenied));
    assert.equal(await other.read(Register.ControllerPort), host.channel.local.port);
    await host.write(Register.ControlPrivilege, Privilege.Exclusive);
    await assert.rejects(other.read(0xb000), refusedWith(Status.AccessDenied));

    await host.start(SMALL);
    await host.write(Register.HeartbeatTimeout, 500);
    const after = await untilStatistics(host.simulator, ({ heartbeatExpiries }) => heartbeatExpiries === 1);
    assert.deepEqual([after.controller, after.acquiring, after.streamOpen], [undefined, false, false]);
    await other.takeControl();
  });

  it('latches and resets its clock, by command and by an edge', async () => {
    const host = await connect();
    await host.write(0xb0a0, 0x05);
    const resetAt = await host.simulator.pulseInput('optIn2');
    const { ns, ticks } = await host.simulator.statistics();
    assert.equal(Number(ticks), Math.floor((ns - resetAt) / 16));
    await host.features.execute('GevTimestampControlLatch');
    assert.ok((await host.features.get('GevTimestampValue')) > Number(ticks));
    const before = await host.simulator.statistics();
    await host.features.execute('GevTimestampControlReset');
    const after = await host.simulator.statistics();
    assert.ok(Number(after.ticks) * 16 <= after.ns - before.ns);
  });

  it('keeps user sets, its name and its persistent address through a power cycle, and nothing else', async () => {
    const host = await connect();
    await host.set({ Width: 320, DeviceUserID: 'kept', UserSetSelector: 'UserSet2' });
    await host.features.execute('UserSetSave');
    await host.set({ Height: 100, GevCurrentIPConfigurationPersistentIP: true });
    await host.write(Register.PersistentIp, ipToNumber('127.0.0.2'));
    await host.simulator.powerCycle();
    assert.equal(host.simulator.endpoint.ip, '127.0.0.2');

    const next = await host.another();
    await next.takeControl();
    await next.describe();
    const read = (...names) => Promise.all(names.map((name) => next.features.get(name)));
    assert.deepEqual(await read('Width', 'Height', 'DeviceUserID'), [320, 494, 'kept']);
    await next.features.execute('UserSetLoad');
    assert.deepEqual(await read('Width', 'CurrentUserSetSelector'), [656, 'Default']);
    await next.features.execute('DeviceReset');
    await untilStatistics(host.simulator, ({ powerCycles, powered }) => powerCycles === 2 && powered);
  });

  it('never leaves loopback once it has started there', async () => {
    const host = await connect({ control: false, xml: false });
    const { simulator } = host;
    const { ask } = await host.raw();
    const force = (id, ip) =>
      ask(
        id,
        Command.ForceIp,
        encodeForceIp({ mac: simulator.mac, ip, mask: '255.0.0.0', gateway: '0.0.0.0' }),
      );
    await force(1, '192.0.2.1');
    await assert.rejects(simulator.moveTo('192.0.2.1'), { code: 'GIGE_BAD_ADDRESS' });
    assert.equal(await host.read(Register.CurrentIp), ipToNumber('127.0.0.1'));
    await force(2, '127.0.0.3');
    await simulator.statistics();
    assert.equal(await (await host.another()).read(Register.CurrentIp), ipToNumber('127.0.0.3'));
  });

  it('repeats an event until it is acknowledged', async () => {
    const host = await connect({ generation: 'standard' });
    const socket = await host.socket();
    const heard = [];
    socket.on('message', (packet, { port, address }) => {
      const command = decodeCommand(packet);
      if (heard.push(command) < 2) return;
      socket.send(
        encodeAck({ status: 0, code: command.code + 1, id: command.id, body: Buffer.alloc(0) }),
        port,
        address,
      );
    });
    await host.writeAll([
      [Register.MessageDestination, ipToNumber('127.0.0.1')],
      [Register.MessageTimeout, 20],
      [Register.MessageRetries, 255],
      [Register.MessagePort, socket.address().port],
    ]);
    await host.set({ EventSelector: 'ExposureStart', EventNotification: 'On' });
    const { record } = await host.picture(SMALL);
    await until(() => heard.some(({ id }) => id === 2) || heard.length >= 2);
    assert.deepEqual(heard[0], heard[1]);
    const [event] = decodeEvents(heard[0]);
    const { values } = await host.features.readEvent(event.id, event.bytes);
    assert.equal(String(values.EventExposureStartTimestamp), record.exposureStartTicks);
    assert.equal(values.EventExposureStartFrameID, 1);
  });

  it('fires on an action command with the right keys only', async () => {
    const host = await connect({ generation: 'standard' });
    const keys = { ActionDeviceKey: 7, ActionSelector: 2, ActionGroupKey: 8, ActionGroupMask: 6 };
    await host.start({ ...SMALL, ...keys, TriggerMode: 'On', TriggerSource: 'Action2' });
    const { send, ask, acks } = await host.raw();
    for (const wrong of [
      [1, 8, 2],
      [7, 1, 2],
      [7, 8, 1],
    ])
      send(1, Command.Action, wrong);
    await ask(2, Command.Action, [7, 8, 2]);
    await host.block(1);
    assert.deepEqual([acks.length, (await host.simulator.statistics()).triggers], [1, 1]);
  });

  it('moves every register but those of the manual when it is relocated', async () => {
    const [fixed, moved] = await Promise.all([false, true].map((relocate) => connect({ relocate })));
    for (const address of [0xa080, 0xa0c4, 0xa504, 0xa600, 0xa604, 0xa644, 0xc000]) {
      await fixed.read(address);
      await assert.rejects(moved.read(address), refusedWith(Status.InvalidAddress));
    }
    await moved.set({ ExposureMode: 'PulseWidthControl', LineSelector: 'GPIO_Port2', LineSource: 'EEN' });
    assert.deepEqual([await moved.read(0xa040), await moved.read(0xb074)], [2, 3]);
  });

  for (const generation of ['older', 'newer', 'standard']) {
    for (const model of ['CB-030GE', 'CM-030GE']) {
      it(`serves a description whose every feature works: ${generation} ${model}`, async () => {
        const host = await connect({ generation, model });
        assert.deepEqual(host.description.warnings, []);
        let written = 0;
        for (const name of host.features
          .names()
          .filter((each) => !/^(Chunk|Event.*(Timestamp|FrameID))/.test(each))) {
          const { access, type } = await host.features.info(name);
          if (!access.startsWith('R') || type === 'command') continue;
          const value = await host.features.get(name);
          if (access !== 'RW') continue;
          await host.features.set(name, value);
          assert.equal(await host.features.get(name, { fresh: true }), value, name);
          written++;
        }
        assert.ok(written > 35, `${written} features`);
      });
    }
  }
});
