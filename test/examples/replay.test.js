const assert = require('node:assert/strict');
const path = require('node:path');
const { example, useExamples } = require('../support/examples');

describe('the example replay', () => {
  const run = useExamples();

  it("judges the demo job's pictures, one for each press", async () => {
    const red = await run(example('replay'));
    await red.shows('replay-passed');
    await red.press('replay-next');
    await red.wait(() => red.shown('replay-passed').length === 2);
    assert.deepEqual(
      red.shown('replay-passed').map((file) => path.basename(file)),
      ['001.jpg', '002.jpg'],
    );
  });
});
