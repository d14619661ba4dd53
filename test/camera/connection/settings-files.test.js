// A file that another PC saved, on each way into a simulated camera whose link carries 1500 bytes.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const { parseRecipe } = require('../../../dist/lib');
const { assertAllExact, takeFrames, untilState, useCameras } = require('../../support/cameras');
const { deploy, undeploy } = require('../../support/flow');
const { gige, useFolder } = require('../../support/gige');
const { genApiFile, vimbaXFile } = require('../../support/settings-files');
const { until } = require('../../support/until');

const SAVED = {
  Width: 320,
  GevSCPSPacketSize: 8164,
  GevHeartbeatTimeout: 60000,
  WidthMax: 4096,
  AcquisitionStart: 1,
};
const FILE = genApiFile(...Object.entries(SAVED).map((entry) => entry.join('\t')));
const XML_FILE = vimbaXFile(Object.entries(SAVED).map(([name, value]) => ({ name, value })));
const WARNING =
  /passed over: transport settings \(GevSCPSPacketSize, GevHeartbeatTimeout\); commands \(AcquisitionStart\); read-only values \(WidthMax\)\.$/m;

describe('a settings file from another PC', () => {
  const cameras = useCameras();
  const inFolder = useFolder();
  let simulator;
  beforeEach(
    async () => (simulator = await cameras.start({ generation: 'standard', faults: { mtu: 1500 } })),
  );
  afterEach(undeploy);

  async function assertWorking(camera) {
    const frames = await takeFrames(camera, 2);
    await assertAllExact(simulator, frames);
    const { GevSCPSPacketSize, GevHeartbeatTimeout } = await camera.read([
      'GevSCPSPacketSize',
      'GevHeartbeatTimeout',
    ]);
    assert.deepEqual([frames[1].info.width, GevHeartbeatTimeout], [320, 3000]);
    assert.ok(GevSCPSPacketSize <= 1500);
  }

  const WAYS = {
    'as settings': () => cameras.connect(simulator, { settings: FILE }),
    'in a write': async () => {
      const camera = await cameras.connect(simulator);
      const warned = once(camera, 'warning');
      assert.deepEqual(await camera.write(parseRecipe(Buffer.from(XML_FILE))), { Width: 320 });
      return Object.assign(camera, { warned });
    },
  };
  for (const [way, load] of Object.entries(WAYS)) {
    it(`gives frames and one warning ${way}, also after a reconnect and a power cycle`, async () => {
      const camera = await load();
      const [warning] = await (camera.warned ?? once(camera, 'warning'));
      assert.equal(warning.code, 'GIGE_PASSED_OVER');
      assert.match(warning.message, WARNING);
      const later = [];
      camera.on('warning', ({ message }) => later.push(message));
      await assertWorking(camera);
      for (const change of [{}, { Height: 100 }]) {
        await camera.write(change);
        await simulator.setPower(false);
        await untilState(camera, 'offline');
        await simulator.setPower(true);
        await untilState(camera, 'connected');
        await assertWorking(camera);
      }
      assert.deepEqual([later, camera.status], [[], { state: 'connected' }]);
    });
  }

  it('warns if it holds nothing but transport settings', async () => {
    const camera = cameras.open({
      address: simulator.address,
      settings: genApiFile('GevSCPSPacketSize\t8164'),
    });
    assert.match((await once(camera, 'warning'))[0].message, /transport settings \(GevSCPSPacketSize\)/);
  });

  it('shows the line and the setting that the camera refuses in its status', async () => {
    const camera = cameras.open({
      address: simulator.address,
      settings: genApiFile('Height\t100', 'width\t9000'),
    });
    await assert.rejects(camera.ready(), {
      code: 'GIGE_OUT_OF_RANGE',
      setting: 'width',
      message: /: line 4 of/,
    });
    assert.equal(camera.status.setting, 'width');
  });

  it("is loaded by gige-camera and by gige-config, and warned of in the camera node's log", async () => {
    const flow = await deploy([
      { id: 'camera', type: 'gige-camera', address: simulator.address, settings: FILE },
      { id: 'config', type: 'gige-config', camera: 'camera' },
    ]);
    const { warn } = flow.node('camera');
    const warnings = () => warn.args.filter(([text]) => WARNING.test(text)).length;
    await until(() => warnings() === 1);
    await flow.send('config', { payload: { Width: 640 } });
    assert.deepEqual((await flow.send('config', { payload: XML_FILE })).payload, { Width: 320 });
    assert.equal(warnings(), 2);
    await assertWorking(flow.camera('camera'));
  });

  it('is loaded by the command, which warns on stderr and still writes what a pair asks for', async () => {
    const file = inFolder('line.pfs');
    fs.writeFileSync(file, FILE);
    const set = await gige('set', simulator.address, file, 'GevSCPD=100', '--json');
    assert.deepEqual(set.json(), { Width: 320, GevSCPD: 100 });
    assert.match(set.stderr, WARNING);
    assert.equal(
      (await gige('set', simulator.address, file, 'WidthMax=1', '--json')).json().error.code,
      'GIGE_NOT_WRITABLE',
    );

    const grab = await gige('grab', simulator.address, inFolder('part.raw'), '--set', file);
    assert.match(grab.stderr, WARNING);
    assert.equal(grab.code, 0);
  });
});
