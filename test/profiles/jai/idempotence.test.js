'use strict';
const assert = require('node:assert/strict');
const dgram = require('node:dgram');
const { once } = require('node:events');
const fc = require('fast-check');
const { connect } = require('../../../dist/lib/camera');
const { OPTO_INPUTS, OUTPUTS, PULSES, SOFT_TRIGGERS } = require('../../../dist/lib/signals/cross-point');
const { registersOf } = require('../../../dist/lib/signals/write-order');
const { blankWiring } = require('../../../dist/lib/signals/wiring');
const { assertRegisters, useRig } = require('../../support/signals');

const TRIGGER_MODE = 0xa040;
const TRIGGER_SELECTORS = [0xb060, 0xb064];
/** WRITEREG and WRITEMEM. */
const WRITE_COMMANDS = [0x82, 0x86];
const ADDRESSES = [TRIGGER_MODE, ...registersOf(blankWiring()).keys()];

const oneOf = fc.constantFrom;
const inputs = [...OPTO_INPUTS, '!optIn1', ...SOFT_TRIGGERS, 'software', 'software'];
const triggerPlan = fc
  .tuple(
    oneOf(
      { mode: 'edge' },
      { mode: 'pulse-width' },
      { mode: 'pulse-width', exposure: '30ms' },
      { mode: 'sequence', steps: [{ exposure: '1ms' }, { gain: 5 }] },
      { mode: 'delayed-readout' },
      ...['optIn2', 'soft0', 'software'].map((readout) => ({ mode: 'delayed-readout', readout })),
    ),
    fc.oneof(fc.constant({}), fc.record({ source: oneOf(...inputs) }), fc.record({ rate: oneOf(3, 46.3) })),
    oneOf({}, {}, { delay: '33us' }, { delay: '7.001ms' }),
  )
  .map((parts) => Object.assign({}, ...parts));
const gpioPlan = fc.record({
  pulses: fc.dictionary(
    oneOf(...PULSES),
    fc.oneof(
      fc.record({ delay: oneOf(0, 41, '250ms'), width: oneOf(207, '20ms'), repeat: oneOf(1, 2) }),
      fc.record({ length: oneOf(1000, 77_777), start: oneOf(0, 100), end: oneOf(500) }),
    ),
    { maxKeys: 2 },
  ),
  routes: fc.dictionary(
    oneOf(...OUTPUTS),
    oneOf(...OPTO_INPUTS, ...SOFT_TRIGGERS, '!pulse0', 'pulse3', 'off'),
    {
      maxKeys: 3,
    },
  ),
});
const change = fc.oneof(
  { weight: 6, arbitrary: fc.tuple(oneOf('trigger'), triggerPlan) },
  { weight: 1, arbitrary: fc.tuple(oneOf('trigger'), oneOf({ mode: 'continuous' })) },
  { weight: 3, arbitrary: fc.tuple(oneOf('gpio'), gpioPlan) },
);

const registers = (simulator) => Promise.all(ADDRESSES.map((address) => simulator.readRegister(address)));
const apply = (camera, [kind, plan]) =>
  kind === 'gpio' ? camera.configureGpio(plan) : camera.configureTrigger(plan);
/** Some random plans do not fit what the others have left. */
const isTaken = (camera, each) =>
  apply(camera, each).then(
    () => true,
    (error) =>
      error.code === 'GIGE_BAD_PLAN' || error.code === 'GIGE_CONFLICT' ? false : Promise.reject(error),
  );

/** Passes control packets on to the simulator, and lists each `[address, value]` that they write. */
async function startRelay(simulator) {
  const port = Number(simulator.address.split(':')[1]);
  const socket = dgram.createSocket('udp4');
  const writes = [];
  let client;
  socket.on('message', (packet, from) => {
    if (from.port === port) return socket.send(packet, client, '127.0.0.1');
    client = from.port;
    if (WRITE_COMMANDS.includes(packet.readUInt16BE(2)))
      writes.push([packet.readUInt32BE(8), packet.readUInt32BE(12)]);
    socket.send(packet, port, '127.0.0.1');
  });
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  return { address: `127.0.0.1:${socket.address().port}`, writes, close: () => socket.close() };
}

for (const generation of ['older', 'newer']) {
  describe(`plans on a JAI camera, ${generation} description`, () => {
    const rig = useRig({ generation });

    it('change no register when they are applied twice, nor after a power cycle', async () => {
      const { camera, simulator } = rig;
      let taken = 0;
      // Each plan meets what the ones before it have left.
      for (const each of fc.sample(change, { seed: 11, numRuns: 60 })) {
        if (!(await isTaken(camera, each))) continue;
        const before = await registers(simulator);
        await apply(camera, each);
        assert.deepEqual(await registers(simulator), before, `twice: ${JSON.stringify(each)}`);
        if (++taken % 20 > 0) continue;
        await rig.powerCycle();
        assert.deepEqual(await registers(simulator), before, `power cycle: ${JSON.stringify(each)}`);
      }
      assert.ok(taken >= 40);
    });

    it('change no register when a new connection applies them again', async () => {
      const { simulator } = rig;
      const again = { mode: 'edge', delay: '1ms' };
      for (const each of [['trigger', again], ...fc.sample(change, { seed: 12, numRuns: 20 })]) {
        if (!(await isTaken(rig.camera, each))) continue;
        const before = await registers(simulator);
        await rig.camera.close();
        rig.camera = await connect(simulator.address);
        await apply(rig.camera, each);
        assert.deepEqual(await registers(simulator), before, JSON.stringify(each));
      }
    });

    it("change a trigger's source only while the trigger is off", async () => {
      await rig.camera.close();
      const relay = await startRelay(rig.simulator);
      try {
        rig.camera = await connect(relay.address);
        await rig.camera.configureTrigger({ source: 'optIn1' });
        await rig.camera.configureTrigger({ source: 'software' });
        await rig.camera.configureTrigger({ source: 'software', readout: 'optIn2' });
        await rig.camera.configureGpio({ routes: { trigger0: 'optIn1' } });
        await rig.camera.configureTrigger({ source: 'software' });
        await rig.powerCycle();
        await assertRegisters(rig.simulator, { [TRIGGER_MODE]: 1 });
      } finally {
        await rig.camera.close();
        relay.close();
        rig.camera = await connect(rig.simulator.address);
      }
      let mode = 0;
      const modes = relay.writes.flatMap(([address, value]) => {
        if (address === TRIGGER_MODE) mode = value;
        return TRIGGER_SELECTORS.includes(address) ? [mode] : [];
      });
      assert.ok(modes.length >= 6);
      assert.deepEqual([...new Set(modes)], [0]);
    });

    it('free trigger1 after a delayed readout, unless a GPIO plan has routed it', async () => {
      const { camera, simulator } = rig;
      await camera.configureTrigger({ source: 'optIn1', readout: 'optIn2' }, 'first');
      await camera.configureTrigger({ mode: 'edge' }, 'first');
      await assertRegisters(simulator, { 0xb064: 0x7f });
      await camera.configureGpio({ routes: { trigger1: 'soft2' } }, 'first');
      await camera.configureTrigger({ mode: 'delayed-readout' }, 'first');
      await camera.configureTrigger({ mode: 'continuous' }, 'first');
      await assertRegisters(simulator, { 0xb064: 0x0e });
    });
  });
}
