// The video of gige-view, from a simulator at full rate. The simulator and the viewers run in this process.
const { startSimulator } = require('../../dist/lib');
const { watch } = require('../support/view');
const { measureFlow, pipeline } = require('./flows');
const { atMost, inTurns, medianOf } = require('./measure');

const ROUNDS = Number(process.env.GIGE_BENCH_ROUNDS ?? 3);
const SECONDS = 4;

/** The flow's CPU, and the rate of the slowest of `count` viewers. */
async function watchedBy(count, address, hasView = true) {
  const nodes = pipeline({ address });
  if (hasView) {
    nodes.find(({ id }) => id === 'grab').wires[0].push('view');
    nodes.push({ id: 'view', type: 'gige-view' });
  }
  const times = Array.from({ length: count }, () => []);
  const onStart = ({ url }) =>
    Promise.all(
      times.map((own) => watch(`${url}/camera/stream`, { onPicture: () => own.push(performance.now()) })),
    );
  const { coreShare, from, to } = await measureFlow(nodes, SECONDS, { onStart });
  const rates = times.map(
    (own) => (1000 * own.filter((time) => time >= from && time < to).length) / (to - from),
  );
  return { coreShare, rate: Math.min(...rates) };
}

async function view() {
  const simulator = await startSimulator();
  const turns = [[0, false], [0], [1], [8]].map(
    ([count, hasView]) =>
      () =>
        watchedBy(count, simulator.address, hasView),
  );
  const results = await inTurns(ROUNDS, turns).finally(() => simulator.close());
  const [without, none, one, eight] = results.map((each) => medianOf(each, 'coreShare'));
  const rate = medianOf(results[3], 'rate');
  const unit = '% of a core';
  return [
    {
      name: 'video, the slowest of eight viewers: rate',
      unit: '1/s',
      ours: rate,
      target: 'at least 25',
      met: rate >= 25,
    },
    atMost('video with no viewer, against no view node: CPU', unit, none, without, 1.25),
    { name: 'video with one viewer, against none: CPU', unit, ours: one, peer: none },
    atMost('video with eight viewers, against one: CPU', unit, eight, one, 1.5),
  ];
}

module.exports = { view };
