const assert = require('node:assert/strict');
const { openCamera } = require('../../../dist/lib/camera');
const { parseAddress } = require('../../../dist/lib/camera/address');
const { takeFrames, useCameras } = require('../../support/cameras');
const { untilStatistics } = require('../../support/simulator');
const { until } = require('../../support/until');

describe('pool', () => {
  const { start, open, connect } = useCameras();

  it('gives all names of one camera one connection, until the last user goes', async () => {
    const simulator = await start({ userName: 'left' });
    const byAddress = [simulator.address, `localhost:${simulator.endpoint.port}`].map(open);
    await Promise.all(byAddress.map((camera) => camera.ready()));
    // The pool knows these names now, so they cost no broadcast.
    const byName = [simulator.mac.toUpperCase(), simulator.serial, 'Left'].map(open);
    await Promise.all([...byAddress, ...byName].map((camera) => takeFrames(camera, 2)));
    const last = byName.pop();
    await Promise.all([...byAddress, ...byName].map((camera) => camera.close()));
    assert.deepEqual(await last.read('Width'), { Width: 656 });
    assert.equal((await simulator.statistics()).controlGrants, 1);
    await last.close();
    assert.equal((await simulator.statistics()).controller, undefined);
    await assert.rejects(last.read('Width'), { code: 'GIGE_CLOSED' });
  });

  it('lets a new user follow one that is still closing', async () => {
    const simulator = await start();
    const first = await connect(simulator);
    const [, second] = await Promise.all([first.close(), connect(simulator)]);
    await takeFrames(second, 1);
  });

  it('gives no frames to a user whose settings failed, and leaves the others alone', async () => {
    const simulator = await start();
    const good = await connect(simulator);
    const bad = open({ address: simulator.address, settings: { GainRaw: 50, Width: 700 } });
    bad.stream(() => assert.fail('a frame came'));
    const message = `CB-030GE ${simulator.address}: Width 700 is above the maximum of 656.`;
    await assert.rejects(bad.ready(), { code: 'GIGE_OUT_OF_RANGE', message });
    await assert.rejects(bad.snap(), { message });
    assert.equal(bad.status.setting, 'Width');
    await takeFrames(good, 3);
    assert.deepEqual(await bad.read('GainRaw'), { GainRaw: 0 });
  });

  it('takes no control when read-only, and sees what another program changes', async () => {
    const simulator = await start({ faults: { heldByOther: 'control' } });
    const camera = await connect(simulator, { readOnly: true, settings: { Width: 64 } });
    assert.deepEqual(await camera.read('Width'), { Width: 656 });
    for (const work of [
      camera.write({ Width: 64 }),
      camera.fire(),
      camera.snap(),
      camera.execute('UserSetLoad'),
    ]) {
      await assert.rejects(work, { code: 'GIGE_READ_ONLY' });
    }
    const { controlGrants, featureWrites } = await simulator.statistics();
    assert.deepEqual([controlGrants, featureWrites], [0, 0]);
  });

  it('sends no write when read-only, not even to move a selector', async () => {
    const xmlText = `<RegisterDescription><Port Name="Device"/>
      <Integer Name="TapSelector"><pValue>TapReg</pValue><Min>0</Min><Max>1</Max><pSelected>Level</pSelected></Integer>
      <IntReg Name="TapReg"><Address>0xb000</Address><Length>4</Length><AccessMode>RW</AccessMode>
        <pPort>Device</pPort><Endianess>BigEndian</Endianess></IntReg>
      <Integer Name="Level"><Value>7</Value></Integer></RegisterDescription>`;
    const camera = await connect(await start({ faults: { xmlText } }), { readOnly: true });
    assert.deepEqual(await camera.read('Level[0]'), { 'Level[0]': 7 });
    // The camera's own refusal would be GIGE_REFUSED.
    await assert.rejects(camera.read('Level[1]'), { code: 'GIGE_READ_ONLY', message: /moving a selector/ });
  });

  it('takes control for a writer that joins a reader, and gives it back after', async () => {
    const simulator = await start();
    const reader = await connect(simulator, { readOnly: true });
    const writer = await connect(simulator, { settings: { Width: 64 } });
    assert.deepEqual(await reader.read('Width'), { Width: 64 });
    await writer.close();
    await untilStatistics(simulator, ({ controller }) => controller === undefined);
    assert.deepEqual(await reader.read('Width'), { Width: 64 });
  });

  it('passes each camera event on once, by name', async () => {
    const simulator = await start({ faults: { duplicateEvents: true } });
    const camera = await connect(simulator, {
      settings: { 'EventNotification[ExposureEnd]': 'GigEVisionEvent' },
    });
    await camera.configureTrigger({ mode: 'edge', source: 'software' });
    await camera.snap();
    const events = [];
    camera.on('event', (event) => events.push(event));
    const [, , last] = await camera.snap({ count: 3 });
    await until(() => events.some(({ frameId }) => frameId === last.info.id));
    const own = events.filter(({ frameId }) => frameId > last.info.id - 3);
    assert.equal(own.length, 3);
    assert.match(own[0].name, /Exposure/);
  });
});

describe('camera options', () => {
  it('tells addresses from names', () => {
    const kinds = {
      ' 169.254.1.7 ': 'host',
      '10.0.0.2:4000': 'host',
      'cam-1.local:3956': 'host',
      '00:0C:DF:03:00:01': 'name',
      'Line 2 left': 'name',
    };
    for (const [text, kind] of Object.entries(kinds)) assert.equal(parseAddress(text).kind, kind, text);
    // The system's resolver would make 0.188.97.78 of it.
    assert.equal(parseAddress('12345678').mayBeHost, false);
  });

  for (const [options, code, message] of [
    [{}, 'GIGE_BAD_ADDRESS', /no camera is named/],
    ['192.168.1.300', 'GIGE_BAD_ADDRESS', /each part is 0 to 255/],
    ['127.0.0.1:70000', 'GIGE_BAD_ADDRESS', /port outside/],
    ['http://127.0.0.1', 'GIGE_BAD_ADDRESS', /not an IPv4 address/],
    ['${CAMERA}', 'GIGE_BAD_ADDRESS', /environment variable that is not set/],
    [{ address: '127.0.0.1', packetsize: 1500 }, 'GIGE_BAD_OPTION', /Did you mean packetSize/],
    [{ address: '127.0.0.1', bandwidth: '1,500' }, 'GIGE_BAD_OPTION', /bandwidth must be a number/],
    [{ address: '127.0.0.1', settings: '{"Width": }' }, 'GIGE_BAD_RECIPE', /./],
  ]) {
    it(`refuses ${JSON.stringify(options)}`, () =>
      assert.throws(() => openCamera(options), { code, message }));
  }
});
