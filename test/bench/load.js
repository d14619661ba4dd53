// Flows on our simulators, which run in this process, on the same cores.
const { startSimulator } = require('../../dist/lib');
const { median, sum } = require('../support/statistics');
const { measureFlow, pipeline } = require('./flows');
const { atMost, inTurns, medianOf } = require('./measure');

const ROUNDS = 3;
const RATE = 90.5;
/** The window of a measurement is not a whole number of frames. */
const RATE_SLACK = 0.2;

async function withSimulators(count, use) {
  const simulators = await Promise.all(Array.from({ length: count }, () => startSimulator()));
  try {
    return await use(simulators.map(({ address }) => address));
  } finally {
    await Promise.all(simulators.map((simulator) => simulator.close()));
  }
}

const below = (name, unit, ours, most) => ({ name, unit, ours, target: `under ${most}`, met: ours < most });

function keptUp(name, results, cameras) {
  const lost = sum(results.map((result) => result.lost));
  const rate = median(results.map((result) => result.rate)) / cameras;
  return [
    { name: `${name}: frames lost`, unit: 'frames', ours: lost, target: 'none', met: lost === 0 },
    { name: `${name}: rate`, unit: '1/s', ours: rate, target: String(RATE), met: rate > RATE - RATE_SLACK },
    { name: `${name}: CPU`, unit: '% of a core', ours: medianOf(results, 'coreShare') },
    { name: `${name}: peak memory`, unit: 'MB', ours: medianOf(results, 'megabytes') },
  ];
}

async function four() {
  const result = await withSimulators(4, (addresses) => {
    const nodes = addresses.flatMap((address, suffix) => pipeline({ address, packetSize: 1500 }, { suffix }));
    return measureFlow(nodes, 60, { watchDelay: true });
  });
  return [
    ...keptUp('four cameras', [result], 4),
    below('four cameras: event-loop delay, p99', 'ms', result.delay.p99, 5),
  ];
}

async function jpeg() {
  const chain = [{ id: 'demosaic', type: 'gige-demosaic', output: 'jpeg' }];
  const turn = () => withSimulators(1, ([address]) => measureFlow(pipeline({ address }, { chain }), 10));
  const [results] = await inTurns(ROUNDS, [turn]);
  return keptUp('grab, demosaic, JPEG', results, 1);
}

async function limited() {
  const at = (maxRate) => () =>
    withSimulators(1, ([address]) =>
      measureFlow(pipeline({ address, packetSize: 1500 }, { grab: { maxRate } }), 3),
    );
  const [one, all] = (await inTurns(ROUNDS, [at(1), at(0)])).map((results) => medianOf(results, 'coreShare'));
  return [atMost('maxRate 1, against all 90 frames a second: CPU', '% of a core', one, all, 0.5)];
}

async function idle() {
  const trigger = {
    id: 'trigger',
    type: 'gige-trigger',
    camera: 'camera',
    plan: { mode: 'edge', source: 'optIn2' },
  };
  // Long, or V8's one tidying of the heap after the start would be most of the figure.
  const { coreShare, megabytes } = await withSimulators(1, ([address]) =>
    measureFlow([...pipeline({ address }), trigger], 60),
  );
  return [
    below('waiting for a trigger: CPU', '% of a core', coreShare, 1),
    { name: 'waiting for a trigger: peak memory', unit: 'MB', ours: megabytes },
  ];
}

module.exports = { four, jpeg, limited, idle };
