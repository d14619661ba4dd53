const { setTimeout: sleep } = require('node:timers/promises');

/** Resolves with the first truthy result of `check`, for states that raise no event. */
async function until(check, what = check.toString()) {
  const deadline = Date.now() + 45_000;
  for (;;) {
    const result = await check();
    if (result) return result;
    if (Date.now() > deadline) throw new Error(`gave up waiting for ${what}`);
    await sleep(10);
  }
}

module.exports = { until };
