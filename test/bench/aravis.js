// Our flow beside Aravis's own client, both on Aravis's camera.
const { execFile, spawn } = require('node:child_process');
const { once } = require('node:events');
const path = require('node:path');
const { createInterface } = require('node:readline');
const { promisify } = require('node:util');
const { identify } = require('../../dist/lib');
const { hash } = require('../../dist/lib/simulator/random');
const { python } = require('../support/needs');
const { median, sum } = require('../support/statistics');
const { until } = require('../support/until');
const { measureFlow, pipeline, withFlow } = require('./flows');
const { atMost, cpuMs, inTurns, medianOf } = require('./measure');

const IP = '127.0.0.1';
const ROUNDS = 3;
const SECONDS = 10;
const WARM_UP_SECONDS = 2;
const SIDE = 1024;
const RATE = 100;
/** The camera's own default, which Aravis keeps. */
const PACKET_SIZE = 1400;
const IMAGE = { Width: SIDE, Height: SIDE, PixelFormat: 'Mono8' };
/** Uneven, so that triggers fall anywhere in the camera's own cycle. */
const PAUSES_MS = Array.from({ length: 200 }, (_, index) => 20 + Math.floor(20 * hash(1, index)));

/** A new camera for each turn, so that none finds another's settings. */
const onCamera = (use) => async () => {
  const camera = spawn('arv-fake-gv-camera-0.8', ['-i', IP], { stdio: 'ignore' });
  try {
    await until(() => identify({ ip: IP, port: 3956 }, { timeoutMs: 100, tries: 1 }), "Aravis's camera");
    return await use();
  } finally {
    camera.kill('SIGKILL');
    await once(camera, 'exit');
  }
};

/** It prints a line a second, such as `98 frames/s - 103 MiB/s - 2 errors`. */
async function aravisStream(...flags) {
  const duration = WARM_UP_SECONDS + SECONDS + 2;
  const options = ['-n', IP, '-a', '-w', SIDE, '-h', SIDE, '-f', RATE, `--duration=${duration}`, ...flags];
  const child = spawn('stdbuf', ['-oL', 'arv-camera-test-0.8', ...options], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  const seconds = [];
  for await (const line of createInterface(child.stdout)) {
    const [, frames, errors = 0] = /(\d+) frames?\/s(?:.* (\d+) error)?/.exec(line) ?? [];
    if (frames && seconds.length < WARM_UP_SECONDS + SECONDS) {
      seconds.push({ frames: Number(frames), lost: Number(errors), cpu: cpuMs(child.pid) });
    }
  }
  await exited;
  const measured = seconds.slice(WARM_UP_SECONDS);
  const frames = sum(measured.map((second) => second.frames));
  const cpu = seconds.at(-1).cpu - seconds[WARM_UP_SECONDS - 1].cpu;
  return { cpuAFrame: cpu / frames, rate: frames / SECONDS, lost: sum(measured.map(({ lost }) => lost)) };
}

function ourStream(options) {
  const settings = { ...IMAGE, AcquisitionFrameRate: RATE };
  return measureFlow(pipeline({ address: IP, settings, ...options }), SECONDS);
}

async function stream() {
  const packetSize = PACKET_SIZE;
  const [ours, aravis, packetSocket, dgram] = await inTurns(ROUNDS, [
    onCamera(() => ourStream({ packetSize })),
    onCamera(() => aravisStream('--no-packet-socket')),
    onCamera(() => aravisStream()),
    onCamera(() => ourStream({ packetSize, receiver: 'dgram' })),
  ]);
  const both = (key, a, b) => ({ ours: medianOf(a, key), peer: medianOf(b, key) });
  const lost = (results) => sum(results.map((result) => result.lost));
  const cpu = both('cpuAFrame', ours, aravis);
  return [
    atMost('CPU a frame, against Aravis', 'ms', cpu.ours, cpu.peer, 1, 0.5),
    atMost('frames lost, against Aravis', 'frames', lost(ours), lost(aravis), 1),
    { name: 'frames a second, against Aravis', unit: '1/s', ...both('rate', ours, aravis) },
    {
      name: "CPU a frame, against Aravis's packet socket",
      unit: 'ms',
      ...both('cpuAFrame', ours, packetSocket),
    },
    { name: 'CPU a frame with node:dgram, against Aravis', unit: 'ms', ...both('cpuAFrame', dgram, aravis) },
    {
      name: 'frames lost with node:dgram, against Aravis',
      unit: 'frames',
      ours: lost(dgram),
      peer: lost(aravis),
    },
  ];
}

async function aravisTriggers() {
  const script = path.join(__dirname, 'aravis-trigger.py');
  const { stdout } = await promisify(execFile)(python, [script, IP, SIDE, JSON.stringify(PAUSES_MS)]);
  return median(JSON.parse(stdout));
}

function ourTriggers() {
  const plan = { mode: 'edge', source: 'software' };
  const nodes = [
    ...pipeline({ address: IP, settings: IMAGE, packetSize: PACKET_SIZE }, { grab: { mode: 'snap' } }),
    { id: 'trigger', type: 'gige-trigger', camera: 'camera', plan },
  ];
  return withFlow(nodes, async (red) =>
    median(await red.ask('roundTrips', { id: 'grab', pausesMs: PAUSES_MS })),
  );
}

async function trigger() {
  const [ours, aravis] = (await inTurns(ROUNDS, [onCamera(ourTriggers), onCamera(aravisTriggers)])).map(
    median,
  );
  return [
    atMost("snap message to frame message, against Aravis's trigger to buffer", 'ms', ours, aravis, 1.5, 1),
  ];
}

module.exports = { stream, trigger };
