// Stands in for the job demo-plate, which takes seconds to learn. It judges plates that lie straight.
const { example } = require('./examples');

const { regions } = example('mqtt-worker').find(({ type }) => type === 'gige-inspect');

/** The `files` of `startNodeRed`. */
const QUICK_JOB = { 'jobs/demo-plate/job.json': JSON.stringify({ version: 1, regions }) };
/** A fast belt of such plates, half of them faulty, that stops each under the camera. */
const QUICK_BELT = { running: false, stopAt: 'camera', partsPerSecond: 20, faultShare: 0.5 };

module.exports = { QUICK_JOB, QUICK_BELT };
