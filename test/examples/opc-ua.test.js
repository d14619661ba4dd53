// The server is node-opcua's. It listens on every interface and looks its host name up, hence the namespace.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { example, rigOn, useExamples } = require('../support/examples');
const { describeInNamespace } = require('../support/namespace');
const { QUICK_BELT, QUICK_JOB } = require('../support/quick-job');

describeInNamespace('the PLC handshake over OPC UA', __filename, ['ci-tools'], () => {
  const run = useExamples();
  let certificates;
  before(() => (certificates = fs.mkdtempSync(path.join(os.tmpdir(), 'gige-opc-ua-'))));
  after(() => fs.rmSync(certificates, { recursive: true, force: true }));

  it('gives the server the right answer for each part, and a fault for a dead camera', async () => {
    const nodes = example('plc-opc-ua', {
      'opcua-cycle': { deadline: '60000', triggerTimeout: '60000' },
      'opcua-snap': { timeout: '60000' },
      'opcua-pretend-belt': { conveyor: QUICK_BELT },
      'opcua-pretend-server': { wires: [['opcua-pretend-changed', 'written']] },
    });
    const rig = rigOn('opcua-camera');
    const red = await run([...nodes, ...rig, { id: 'written', type: 'debug', complete: 'payload', wires: [] }], {
      palette: ['node-red-contrib-opcua'],
      env: { XDG_CONFIG_HOME: certificates },
      files: QUICK_JOB,
      inputs: ['rig'],
    });

    /** The server's variables now, and at each rise of done. The first trigger may rise before the first read. */
    function onServer() {
      const [now, answers] = [{}, []];
      for (const { variableName, variableValue } of red.shown('written').filter((each) => each?.variableName)) {
        const name = variableName.replace('1:', '');
        if (name === 'done' && variableValue && !now.done) answers.push({ ...now });
        now[name] = variableValue;
      }
      return { now, answers: answers.slice(1) };
    }

    await red.wait(() => onServer().now.ready);
    await red.wait(() => new Set(onServer().answers.map(({ pass }) => pass)).size === 2 && onServer().answers[2]);
    const { answers } = onServer();
    const events = (name) => red.shown('rig-out').flatMap(({ topic, payload }) => (topic === name ? payload : []));
    const parts = events('stopped').map(({ id }) => events('arrival').find((part) => part.id === id));
    assert.deepEqual(
      answers.map(({ partId, pass, busy, fault }) => ({ partId, pass, busy, fault })),
      parts
        .slice(1, answers.length + 1)
        .map(({ id, faulty }) => ({ partId: id, pass: !faulty, busy: false, fault: false })),
    );

    await red.send('rig', { action: 'power-off' });
    const { heartbeat } = await red.wait(() => {
      const { now } = onServer();
      return now.fault && !now.ready && !now.pass && now;
    });
    await red.wait(() => onServer().now.heartbeat > heartbeat);
  });
});
