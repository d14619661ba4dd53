// Feeds every parser damaged input. A parser may refuse it with a GigeError; it may not crash or hang.
//   npm run fuzz -- [--seed 1] [--runs 2000] [--only xml,zip] [--from 0]
const { parseArgs } = require('node:util');
const { Random } = require('./fuzz/random');
const { TARGETS } = require('./fuzz/targets');

/** Processor time, which a busy machine does not stretch. */
const SLOW_MS = 2000;
const REPORTED_FINDINGS = 3;

async function findingOf(target, random) {
  const before = process.cpuUsage();
  let outcome = 'accepted';
  try {
    await target(random);
  } catch (error) {
    if (error.name !== 'GigeError' || error.code === 'GIGE_INTERNAL') return (error.cause ?? error).stack;
    outcome = 'refused';
  }
  const ms = process.cpuUsage(before).user / 1000;
  return ms > SLOW_MS ? `took ${Math.round(ms)} ms` : outcome;
}

/** Each run has its own generator, so that a finding can be repeated alone. */
async function fuzz(name, { seed, runs, from = 0 }) {
  const result = { accepted: 0, refused: 0, findings: [] };
  for (let run = from; run < from + runs; run++) {
    const finding = await findingOf(TARGETS[name], new Random(`${name} ${seed} ${run}`));
    if (finding === 'accepted' || finding === 'refused') result[finding]++;
    else result.findings.push(`--only ${name} --seed ${seed} --from ${run} --runs 1\n${finding}`);
  }
  return result;
}

async function main() {
  const text = (value) => ({ type: 'string', default: value });
  const options = {
    seed: text('1'),
    runs: text('2000'),
    from: text('0'),
    only: text(Object.keys(TARGETS).join()),
  };
  const { seed, runs, from, only } = parseArgs({ options }).values;
  if (![runs, from].every((count) => /^\d+$/.test(count)))
    throw new Error('--runs and --from take whole numbers.');
  for (const name of only.split(',')) {
    if (!Object.hasOwn(TARGETS, name))
      throw new Error(`${name} is not one of ${Object.keys(TARGETS).join(', ')}.`);
    const { accepted, refused, findings } = await fuzz(name, {
      seed,
      runs: Number(runs),
      from: Number(from),
    });
    console.log(`${name.padEnd(14)} ${accepted} accepted, ${refused} refused, ${findings.length} findings`);
    for (const finding of findings.slice(0, REPORTED_FINDINGS)) console.log(finding);
    if (findings.length > 0) process.exitCode = 1;
  }
}

if (require.main === module) {
  main().catch((error) => {
    console.error(error.message);
    process.exitCode = 2;
  });
}

module.exports = { fuzz, TARGETS };
