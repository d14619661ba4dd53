// Tasks for the thread pool's tests.
const { threadId } = require('node:worker_threads');

exports.tasks = {
  /** Counts itself in, and blocks its thread until `count` tasks have done so. */
  meet(counter, count) {
    Atomics.add(counter, 0, 1);
    Atomics.notify(counter, 0);
    for (let seen; (seen = Atomics.load(counter, 0)) < count;) Atomics.wait(counter, 0, seen);
    return threadId;
  },
  crash: () => process.exit(3),
};
