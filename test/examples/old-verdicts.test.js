// A status stays under its node for good, so one with a verdict must say when that was given.
const { example } = require('../support/examples');
const { deploy, undeploy } = require('../support/flow');

describe('the verdict under the Debug node of mqtt-worker', () => {
  afterEach(undeploy);

  it('says when it was given', async () => {
    const { statusVal, statusType } = example('mqtt-worker').find(({ tostatus }) => tostatus);
    const debug = { id: 'debug', type: 'debug', tostatus: true, complete: 'payload', statusVal, statusType };
    const flow = await deploy([debug]);
    flow.node('debug').receive({ payload: { pass: true } });
    await flow.status('debug', /^\d\d:\d\d:\d\d pass$/);
  });
});
