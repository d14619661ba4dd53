const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { deploy, undeploy } = require('../support/flow');
const { root } = require('../support/needs');

describe("the tutorial's power cut", () => {
  afterEach(undeploy);

  it('turns the nodes red while the camera is still off, and green again', async () => {
    const [, step] = fs.readFileSync(path.join(root, 'docs', 'tutorial.md'), 'utf8').split('Cut the power\n');
    const payload = JSON.parse(/`(\{.*\})`/.exec(step)?.[1] ?? '0');
    const flow = await deploy([
      { id: 'camera', type: 'gige-camera', simulate: 'CB-030GE' },
      { id: 'trigger', type: 'gige-trigger', camera: 'camera', plan: '{"mode":"edge","source":"optIn1"}' },
      { id: 'rig', type: 'gige-simulator', camera: 'camera', action: 'power-cycle' },
    ]);
    await flow.status('trigger', /^connected/);
    const simulator = await flow.node('camera').simulator();
    const cycle = flow.send('rig', { payload });
    assert.equal((await flow.status('trigger', /^(?!connected)/)).fill, 'red');
    assert.equal((await simulator.statistics()).powered, false);
    await cycle;
    assert.equal((await flow.status('trigger', /^connected/)).fill, 'green');
  });
});
