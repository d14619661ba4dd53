// What the benchmarks share.
const fs = require('node:fs');
const { median, sum } = require('../support/statistics');

/** CPU time of all of a process's threads so far, in milliseconds, from the scheduler's own count. */
function cpuMs(pid) {
  const threads = fs.readdirSync(`/proc/${pid}/task`);
  return sum(
    threads.map((id) => parseInt(fs.readFileSync(`/proc/${pid}/task/${id}/schedstat`, 'utf8')) / 1e6),
  );
}

/** Each contestant's results. They take turns, so that other load hits all alike. */
async function inTurns(rounds, contestants) {
  const results = contestants.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, turn] of contestants.entries()) results[index].push(await turn());
  }
  return results;
}

const medianOf = (results, key) => median(results.map((result) => result[key]));

/** A row that must stay within `most` times its peer; `aim` is where we are going. */
function atMost(name, unit, ours, peer, most, aim) {
  const target = `at most ${most}x${aim ? ` [${aim}x]` : ''}`;
  return { name, ours, peer, unit, target, met: ours <= most * peer };
}

module.exports = { cpuMs, inTurns, medianOf, atMost };
