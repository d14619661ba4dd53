const assert = require('node:assert/strict');
const { connect, diagnose } = require('../../dist/lib');
const { checkBuffer, grantedBuffer } = require('../../dist/lib/doctor/stream-checks');
const { Register } = require('../../dist/lib/gvcp/bootstrap');
const { gige } = require('../support/gige');
const { useSimulators } = require('../support/simulator');

describe('gige doctor on simulated faults', () => {
  const start = useSimulators();

  /** A small frame keeps a busy test machine from losing packets by itself. */
  async function startSmall(options, settings) {
    const simulator = await start(options);
    await (await connect({ address: simulator.address, settings: { Height: 32, ...settings } })).close();
    return simulator;
  }

  const measure = (simulators, options) =>
    diagnose({ cameras: simulators.map(({ address }) => address), seconds: 0.3, ...options });
  const pick = (findings, check, { address } = {}) =>
    findings.find((finding) => finding.check === check && (!address || finding.subject.endsWith(address)));

  it('tells a healthy, a triggered, a blocked, a lossy and a narrow path apart', async () => {
    const trigger = { TriggerMode: 'On', TriggerSource: 'Software' };
    const cases = [
      ['mtu', 'ok', /Packets of 4040 bytes arrive/, {}],
      ['stream', 'ok', /waits for a trigger.*test packets arrive/, {}, trigger],
      ['stream', 'problem', /no image data arrives/, { blockStream: true }],
      ['stream', 'warning', /had to be asked for again/, { loseLeaders: 0.3 }],
      [
        'stream',
        'problem',
        /The network lost \d+ of \d+ frames; the camera cannot resend/,
        { noResend: true, packetLoss: 0.1 },
      ],
      ['mtu', 'warning', /but only 1500 get through/, { mtu: 1500 }],
    ];
    const simulators = await Promise.all(
      cases.map(([, , , faults, settings]) =>
        startSmall({ faults, generation: settings ? 'standard' : 'older' }, settings),
      ),
    );
    const findings = await measure(simulators, { seconds: 0.6 });
    // On a busy machine even this one may need a resend, which is rightly a warning.
    assert.match(pick(findings, 'stream', simulators[0]).message, /^\d+ frames arrived whole/);
    for (const [index, [check, level, message]] of cases.entries()) {
      const finding = pick(findings, check, simulators[index]);
      assert.match(finding.message, message);
      assert.equal(finding.level, level, finding.message);
      assert.equal(await simulators[index].readRegister(Register.ControlPrivilege), 0);
    }
  });

  it('adds up the cameras on a link, one in use too, and its commands make them fit', async () => {
    const simulators = await Promise.all([startSmall({ generation: 'standard' }), startSmall()]);
    const holder = await connect({ address: simulators[0].address, settings: { AcquisitionFrameRate: 100 } });
    const findings = await measure(simulators, { linkSpeed: 25 }).finally(() => holder.close());
    assert.equal(pick(findings, 'control', simulators[0]).level, 'warning');
    // 656 x 32 bytes and their headers, 100 and 90.5 times a second.
    const budget = pick(findings, 'link-budget');
    assert.deepEqual([budget.level, budget.message], ['problem', '2 cameras need 33 Mbit/s of 25.']);

    for (const command of budget.remedies[0].command.split(' && ')) {
      assert.equal((await gige(...command.split(' ').slice(1))).code, 0, command);
    }
    const after = pick(await measure(simulators, { linkSpeed: 25 }), 'link-budget');
    assert.match(after.message, /^2 cameras need (19|20) Mbit\/s of 25\./);
    assert.notEqual(after.level, 'problem');
  });

  it('wants a socket buffer that holds a frame', async () => {
    const granted = await grantedBuffer();
    const verdict = (buffer, payloadBytes) => checkBuffer(buffer, [{ traffic: { payloadBytes } }]);
    assert.ok(granted >= 65_536);
    assert.equal(verdict(4 * 2 ** 20, 324_064).level, 'ok');
    assert.equal(verdict(4 * 2 ** 20, 5_000_000).level, 'warning');
    // Linux's default, which is one value for all namespaces and so cannot be set for a test.
    const { message, remedies } = verdict(212_992, 324_064);
    assert.match(message, /208 KiB. Below 1 MiB/);
    assert.match(remedies[0].command, /^sudo sysctl -w \S+=33554432$/);
  });

  it('prints each finding with its remedy, and exits with 8 on a problem', async () => {
    const { address } = await start({ faults: { unplugged: true } });
    const { code, stdout } = await gige('doctor', address);
    assert.equal(code, 8);
    assert.match(
      stdout,
      /PROBLEM +discovery +No camera answered to "127.0.0.1:\d+".\n +- .*:\n +gige simulate\n/,
    );
  });
});
