// Takes the good pictures of jobs/demo-plate anew. Run it after a change to how the simulator's parts look.
const fs = require('node:fs');
const path = require('node:path');
const station = require('../examples/inspection-station.json');
const { acquireImageWorker, connect, startSimulator } = require('../dist/lib');
const { root } = require('./sources');

const PICTURES = 16;
const propertyOf = (id, name) => JSON.parse(station.find((node) => node.id === id)[name]);

async function teach() {
  const { shift, turn, code } = propertyOf('station-belt', 'conveyor');
  const conveyor = { code, running: false, faultShare: 0, partsPerSecond: 50, stopAt: 'camera', seed: 1000 };
  const simulator = await startSimulator({ conveyor });
  const camera = await connect(simulator.address);
  const worker = acquireImageWorker();
  await camera.write({ PixelFormat: propertyOf('station-camera', 'settings').PixelFormat });
  await camera.configureTrigger({ ...propertyOf('station-trigger', 'plan'), source: 'software' });
  for (let number = 1; number <= PICTURES; number++) {
    const stopped = new Promise((resolve) => simulator.once('stopped', resolve));
    // The reference lies squarely, so that regions can be drawn on it.
    await simulator.setConveyor({ advance: 1, ...(number > 1 && { shift, turn }) });
    await stopped;
    const [{ pixels, info }] = await camera.snap();
    const { data } = await worker.develop({ ...info, pixels }, { output: 'jpeg', quality: 85 });
    fs.writeFileSync(path.join(root, 'jobs/demo-plate/good', `${String(number).padStart(3, '0')}.jpg`), data);
  }
  await Promise.all([worker.close(), camera.close()]);
  await simulator.close();
}

teach();
