// However Node-RED is stopped, the camera is free for the next start. A redeploy does not let it go.
const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { deploy, undeploy } = require('../support/flow');
const { startGige, useFolder } = require('../support/gige');
const { needs, root } = require('../support/needs');
const { onTab, startNodeRed, VERSIONS } = require('../support/node-red');
const { freePort } = require('../support/ports');
const { untilStatistics, useSimulators } = require('../support/simulator');

/** So long that only a release can free the camera. */
const HEARTBEAT_MS = 600_000;

const cameraAt = (address) => ({ id: 'camera', type: 'gige-camera', address, heartbeat: HEARTBEAT_MS });
const streamFrom = (address) => [
  { ...cameraAt(address), settings: '{"Width":64,"Height":64}' },
  { id: 'grab', type: 'gige-grab', camera: 'camera' },
];
const streaming = (simulator) => untilStatistics(simulator, ({ acquiring }) => acquiring);

async function assertFree(simulator) {
  const { controller, acquiring, heartbeatExpiries } = await simulator.statistics();
  assert.deepEqual([Boolean(controller), acquiring, heartbeatExpiries], [false, false, 0]);
}

for (const version of [4, 5]) {
  describe(`the node-red command, version ${version}`, function () {
    if (version === 5) needs('ci-tools');
    const start = useSimulators();
    let red;
    afterEach(() => red?.stop('SIGKILL'));

    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGUSR2']) {
      it(`releases a streaming camera on ${signal}`, async () => {
        const simulator = await start();
        red = await startNodeRed({ version, flows: onTab(streamFrom(simulator.address)) });
        await streaming(simulator);
        await red.stop(signal);
        await assertFree(simulator);
        assert.doesNotMatch(red.log(), /\[error\]/);
      });
    }

    // Node.js reports Ctrl-C as SIGINT, Ctrl-Break as SIGBREAK and a closed console as SIGHUP. PM2 sends a message.
    it('stops in the same way on Windows', () => {
      const source = fs.readFileSync(VERSIONS[version][1], 'utf8');
      const handlers = [...source.matchAll(/process\.on\('(SIG\w+)', (\w+)\)/g)];
      assert.deepEqual(
        Object.fromEntries(handlers.map(([, signal, handler]) => [signal, handler])),
        Object.fromEntries(
          ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGUSR2', 'SIGBREAK'].map((signal) => [signal, 'exitWhenStopped']),
        ),
      );
      assert.match(source, /m === 'shutdown'\) { exitWhenStopped\(\)/);
    });
  });
}

describe('Node-RED', () => {
  const start = useSimulators();
  const inFolder = useFolder();
  let red;
  afterEach(() => Promise.all([red?.stop('SIGKILL'), undeploy()]));

  it('has released the camera when its flows have stopped, which RED.stop() waits for', async () => {
    const simulator = await start();
    const flow = await deploy(streamFrom(simulator.address));
    await streaming(simulator);
    let isReleased = false;
    void flow.camera('camera').released.then(() => (isReleased = true));
    await undeploy();
    assert.ok(isReleased);
    await assertFree(simulator);
  });

  it('waits as well for a camera that a deploy has just removed', async () => {
    const [kept, removed] = [await start(), await start()];
    const other = [
      { ...cameraAt(removed.address), id: 'other' },
      { id: 'status', type: 'gige-status', camera: 'other' },
    ];
    const flow = await deploy([...streamFrom(kept.address), ...other]);
    await flow.camera('other').ready();
    await flow.redeploy(streamFrom(kept.address));
    await undeploy();
    await assertFree(removed);
  });

  it('keeps the connection over each kind of deploy, and lets go on Stop flows, with a dialog open too', async () => {
    const simulator = await start();
    const flows = onTab(streamFrom(simulator.address));
    red = await startNodeRed({ flows, settings: { runtimeState: { enabled: true } } });
    const { controller } = await streaming(simulator);
    for (const type of ['full', 'reload', 'nodes', 'flows']) {
      flows[1].name = type;
      await red.deploy(flows, { 'Node-RED-Deployment-Type': type });
      await red.request('GET', 'gige/cameras/camera/state?wait=true');
      assert.deepEqual((await simulator.statistics()).controller, controller, type);
    }
    await red.request('POST', 'gige/sessions', { id: 'camera', properties: cameraAt(simulator.address) });
    await red.request('POST', 'flows/state', { state: 'stop' });
    await assertFree(simulator);
    await red.request('POST', 'flows/state', { state: 'start' });
    await streaming(simulator);
  });

  it('releases a camera that only a dialog uses', async () => {
    const simulator = await start();
    red = await startNodeRed();
    const request = { id: 'camera', properties: cameraAt(simulator.address) };
    const { session } = (await red.request('POST', 'gige/sessions', request)).body;
    await red.request('POST', `gige/cameras/${session}/live`);
    await streaming(simulator);
    await red.stop();
    await assertFree(simulator);
  });

  it('stops without a time-out while the camera is dead', async () => {
    const simulator = await start();
    red = await startNodeRed({ flows: onTab(streamFrom(simulator.address)) });
    await streaming(simulator);
    await simulator.setPower(false);
    await red.stop();
    assert.match(red.log(), /Stopped flows/);
    assert.doesNotMatch(red.log(), /\[error\]/);
  });

  it('releases the camera under npm start, which is one process', async () => {
    const simulator = await start();
    fs.writeFileSync(inFolder('flows.json'), JSON.stringify(onTab(streamFrom(simulator.address))));
    const env = { ...process.env, PORT: await freePort(), GIGE_USER_DIR: inFolder() };
    const child = spawn(process.execPath, [path.join(root, 'scripts', 'start.js')], { env, stdio: 'ignore' });
    const exited = once(child, 'exit');
    await streaming(simulator).finally(() => child.kill('SIGHUP'));
    assert.deepEqual(await exited, [0, null]);
    await assertFree(simulator);
  });
});

describe('the gige command', () => {
  const start = useSimulators();
  const inFolder = useFolder();

  // npx passes Ctrl-C on to a program that has had it from the terminal already.
  for (const signals of [['SIGTERM'], ['SIGHUP'], ['SIGINT', 'SIGTERM']]) {
    it(`releases the camera on ${signals.join(' and at once ')}`, async () => {
      const simulator = await start();
      const run = startGige(['grab', simulator.address, inFolder('a.raw'), '-n', '100000', '--progress']);
      await run.prints(/Saving/);
      for (const signal of signals) run.kill(signal);
      await run.ended;
      await assertFree(simulator);
    });
  }
});
