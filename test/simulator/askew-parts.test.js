const assert = require('node:assert/strict');
const { once } = require('node:events');
const { connect, Inspector, startSimulator } = require('../../dist/lib');

describe("the simulator's parts", () => {
  let simulator;
  let camera;
  let inspector;
  before(async () => {
    const conveyor = { running: false, partsPerSecond: 100, faultShare: 0, stopAt: 'camera' };
    simulator = await startSimulator({ model: 'CM-030GE', conveyor });
    camera = await connect(simulator.address);
    await camera.configureTrigger({ mode: 'edge', source: 'software', exposure: '2ms' });
    inspector = new Inspector();
  });
  after(async () => {
    await Promise.all([camera.close(), inspector.close()]);
    await simulator.close();
  });

  async function nextPart(changes) {
    const events = Promise.all([once(simulator, 'arrival'), once(simulator, 'stopped')]);
    await simulator.setConveyor({ ...changes, advance: 1 });
    const [[{ offset }]] = await events;
    const [{ pixels, info }] = await camera.snap();
    const regions = [
      { measure: 'code' },
      { measure: 'diameter', x: 258, y: 177, width: 140, height: 140, edge: 'inner' },
    ];
    const { inspection } = await inspector.inspect({ ...info, pixels }, regions);
    return { offset, code: inspection.regions.region1, bore: inspection.regions.region2.circle };
  }

  it('lie where their events say, and carry the code that is set', async () => {
    const angles = [];
    for (const text of ['A', 'LOT 4711', '123456789abc']) {
      const { offset, code, bore } = await nextPart({ shift: 25, turn: 180, code: text });
      assert.equal(code.text, text);
      assert.ok(Math.hypot(bore.x - 327.5 - offset.x, bore.y - 246.5 - offset.y) < 0.5);
      const [from, to] = code.codes[0].corners;
      const radians = Math.atan2(to.y - from.y, to.x - from.x) - (offset.angle * Math.PI) / 180;
      assert.ok(Math.cos(radians) > Math.cos(0.06), `${offset.angle} degrees`);
      angles.push(offset.angle);
    }
    assert.ok(Math.max(...angles) - Math.min(...angles) > 20);
    const plain = await nextPart({ shift: 0, turn: 0, code: '' });
    assert.deepEqual([plain.offset, plain.code.value], [undefined, 0]);
  });

  it('refuse a shift onto the rail, and a code that would not fit', async () => {
    await assert.rejects(simulator.setConveyor({ shift: 26 }), /shift/);
    await assert.rejects(simulator.setConveyor({ code: 'x'.repeat(13) }), /up to 12 ASCII characters/);
  });
});
