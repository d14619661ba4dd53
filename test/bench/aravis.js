// Our flow beside Aravis's own client, both on Aravis's camera.
const { execFile, spawn } = require('node:child_process');
const { once } = require('node:events');
const path = require('node:path');
const { createInterface } = require('node:readline');
const { promisify } = require('node:util');
const { startSimulator } = require('../../dist/lib');
const { python } = require('../support/needs');
const { median, sum } = require('../support/statistics');
const { IP, onCamera, PACKET_SIZE } = require('./aravis-camera');
const { measureFlow, pipeline, withFlow } = require('./flows');
const { atMost, cpuMs, inTurns, medianOf } = require('./measure');

const ROUNDS = 3;
const SECONDS = 10;
const WARM_UP_SECONDS = 2;
const SIDE = 1024;
const RATE = 100;
const IMAGE = { Width: SIDE, Height: SIDE, PixelFormat: 'Mono8' };
/** Aravis's camera looks for a trigger every 40 ms, so the pauses cover that cycle evenly. */
const PAUSES_MS = Array.from({ length: 200 }, (_, index) => 10 + ((index * 17) % 40));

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

/** The same flow with ten times the pixels, at a rate that the camera can draw. */
async function tenfold() {
  const at = (side) =>
    onCamera(() => {
      const settings = { Width: side, Height: side, AcquisitionFrameRate: 20 };
      return measureFlow(pipeline({ address: IP, settings, packetSize: PACKET_SIZE }), SECONDS);
    });
  const [large, small] = await inTurns(ROUNDS, [at(2048), at(648)]);
  const both = (key) => [medianOf(large, key), medianOf(small, key)];
  const [ours, peer] = both('megabytes');
  return [
    atMost('CPU a frame, 2048 x 2048 against 648 x 648', 'ms', ...both('cpuAFrame'), 12),
    { name: 'peak memory, 2048 x 2048 against 648 x 648', unit: 'MB', ours, peer },
  ];
}

async function aravisTriggers({ Width, Height }) {
  const script = path.join(__dirname, 'aravis-trigger.py');
  const { stdout } = await promisify(execFile)(python, [
    script,
    IP,
    Width,
    Height,
    JSON.stringify(PAUSES_MS),
  ]);
  return median(JSON.parse(stdout));
}

function ourTriggers(settings) {
  const plan = { mode: 'edge', source: 'software' };
  const nodes = [
    ...pipeline({ address: IP, settings, packetSize: PACKET_SIZE }, { grab: { mode: 'snap' } }),
    { id: 'trigger', type: 'gige-trigger', camera: 'camera', plan },
  ];
  return withFlow(nodes, async (red) =>
    median(await red.ask('roundTrips', { id: 'grab', pausesMs: PAUSES_MS })),
  );
}

/** It answers a trigger at once, and a small frame leaves little but the host's own delay. */
const onSimulator = (use) => async () => {
  const simulator = await startSimulator({ port: 3956, generation: 'standard' });
  return use().finally(() => simulator.close());
};

async function trigger() {
  const rows = [];
  for (const [name, on, image] of [
    ["Aravis's camera", onCamera, IMAGE],
    ['our simulator', onSimulator, { Width: 656, Height: 64 }],
  ]) {
    const turns = [ourTriggers, aravisTriggers].map((client) => on(() => client(image)));
    const [ours, aravis] = (await inTurns(ROUNDS, turns)).map(median);
    rows.push(atMost(`trigger to message on ${name}, against Aravis`, 'ms', ours, aravis, 1.5, 1));
  }
  return rows;
}

module.exports = { stream, tenfold, trigger };
