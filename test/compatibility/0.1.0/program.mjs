// Run in this folder, it prints one JSON object.
import { log } from 'node:console';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import * as gige from '@gigeflow/node-red-gige-vision';

const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
const shapeOf = ({ pixels, info }) => [info.width, info.height, info.pixelFormat, pixels.length];
const results = {};

const simulator = await gige.startSimulator({ model: 'CB-030GE', serial: 'A1', conveyor: { running: false } });
const [ip, port] = simulator.address.split(':');
results.identified = (await gige.identify({ ip, port: Number(port) })).serial;
const camera = await gige.connect({ address: simulator.address, settings: readFileSync('recipe.json') });
results.info = [camera.info.model, camera.info.ticksPerSecond, camera.status.state];
results.parsed = ['recipe.json', 'recipe.pfs'].map((file) => gige.parseRecipe(readFileSync(file)));
results.read = await camera.read(['Width', 'ExposureTime', 'GevSCPD']);
results.written = await camera.write(readFileSync('recipe.pfs', 'utf8'));
results.typed = await camera.write('GevSCPD = 600\nHeight = 200');
results.described = (await camera.describe({ names: ['Width'], values: true })).features.Width.max;
results.packetSize = (await camera.link()).packetSize;
results.refused = await camera.write({ PayloadSize: 1 }).catch((error) => [error instanceof gige.GigeError, error.code]);
results.streamed = await new Promise((resolve) => {
  const stop = camera.stream((frame) => {
    stop();
    resolve(shapeOf(frame));
  });
});

const trigger = await camera.configureTrigger({ source: 'software', exposure: '2ms' });
results.trigger = [trigger.mode, trigger.source, trigger.exposureUs];
results.snapped = (await camera.snap({ count: 2 })).map(shapeOf);
const gpio = await camera.configureGpio({ pulses: { pulse0: { delay: 250, width: '1ms' } }, routes: { pulse0: 'optIn1', optOut1: '!pulse0' } });
results.gpio = [gpio.routes, gpio.pulses.pulse0, gpio.clock];
await camera.close();
await simulator.close();

const part = { pixels: readFileSync('part.raw'), width: 96, height: 64, pixelFormat: 'BayerRG8' };
results.demosaiced = ['bilinear', 'malvar', 'directional'].map((method) => sha256(gige.demosaic(part.pixels, part, { method })));
const worker = gige.acquireImageWorker();
results.developed = sha256((await worker.develop(part, { output: 'gray', gamma: 2.2 })).data);
await worker.close();
const inspector = new gige.Inspector();
results.inspection = (await inspector.inspect(part, readFileSync('regions.json', 'utf8'))).inspection;
await inspector.close();
results.megabits = gige.streamMegabits({ payloadBytes: 324064, packetSize: 1500, framesPerSecond: 90 });

log(JSON.stringify(results));
