const assert = require('node:assert/strict');
const fs = require('node:fs');
const { connect } = require('../../dist/lib');
const { Register } = require('../../dist/lib/gvcp/bootstrap');
const { gige, startGige, useFolder } = require('../support/gige');
const { useSimulators } = require('../support/simulator');

const register = (address) =>
  `<Address>${address}</Address><Length>4</Length><AccessMode>RW</AccessMode><pPort>Device</pPort><Endianess>BigEndian</Endianess>`;

/** A selector that lives in a register, as most real cameras' do, and texts that would drive a terminal. */
const ODD_XML = `<RegisterDescription ModelName="Odd" VendorName="Odd" SchemaMajorVersion="1" SchemaMinorVersion="0">
  <Category Name="Root"><pFeature>Label</pFeature><pFeature>TapSelector</pFeature><pFeature>Level</pFeature></Category>
  <String Name="Label"><ToolTip>a\u009b2J\u202eb</ToolTip><Value>x\u009b31m\u007f&#27;[2Jy</Value></String>
  <Integer Name="TapSelector"><pValue>TapRegister</pValue><Min>0</Min><Max>1</Max><pSelected>Level</pSelected></Integer>
  <IntReg Name="TapRegister">${register(Register.StreamPacketDelay)}</IntReg>
  <Integer Name="Level"><pIndex>TapSelector</pIndex><ValueIndexed Index="0">5</ValueIndexed><ValueDefault>7</ValueDefault></Integer>
  <Port Name="Device"/>
</RegisterDescription>`;

describe('gige get, set, execute, export and features', () => {
  const start = useSimulators();
  const inFolder = useFolder();

  it('reads a camera that another program controls, and leaves it that control', async () => {
    const { address } = await start();
    const holder = await connect({ address, settings: { Width: 320 } });
    try {
      const [one, two, listed, exported, found, set] = await Promise.all([
        gige('get', address, 'Width'),
        gige('get', address, 'Height', 'PixelFormat', '--json'),
        gige('features', address, '--search', 'offset'),
        gige('export', address),
        gige('discover', address, '--json'),
        gige('set', address, 'Width=64'),
      ]);
      assert.deepEqual([one.code, one.stdout, one.stderr], [0, '320\n', '']);
      assert.deepEqual(two.json(), { Height: 494, PixelFormat: 'BayerRG8' });
      assert.match(listed.stdout, /^ {2}OffsetX +0 +RW +integer +0 to 336 in steps of 2$/m);
      assert.doesNotMatch(listed.stdout, /PixelFormat/);
      assert.equal(exported.json().Width, 320);
      assert.equal(found.json()[0].inUse, true);
      assert.equal(set.code, 4);
      assert.deepEqual(await holder.write({ Width: 640 }), { Width: 640 });
    } finally {
      await holder.close();
    }
  });

  it('gives the same camera back from an export, after a power cycle', async () => {
    const simulator = await start({ generation: 'standard' });
    const { address } = simulator;
    const pairs = ['Width=0x140', 'PixelFormat=bayerrg8', 'ExposureTime=3 ms', 'Gain[GainSelector=Red]=1.5'];
    const set = await gige('set', address, ...pairs, '--json');
    assert.deepEqual(Object.values(set.json()), [320, 'BayerRG8', 3000, 1.5]);
    assert.equal(await simulator.readRegister(Register.ControlPrivilege), 0);
    assert.equal((await gige('export', address, inFolder('recipe.json'))).code, 0);
    const saved = fs.readFileSync(inFolder('recipe.json'), 'utf8');
    assert.equal(JSON.parse(saved)['Gain[Red]'], 1.5);

    await simulator.powerCycle();
    const asWindowsSavesIt = Buffer.from(`\ufeff${saved.replaceAll('\n', '\r\n')}`, 'utf16le');
    assert.equal(
      (await startGige(['set', address, '-', 'Height=100'], { input: asWindowsSavesIt }).ended).code,
      0,
    );
    assert.deepEqual((await gige('export', address)).json(), { ...JSON.parse(saved), Height: 100 });
  });

  it('gives each kind of failure its exit code and one line, and keeps the old file', async () => {
    const { address } = await start();
    const absent = await start({ faults: { unplugged: true } });
    fs.writeFileSync(inFolder('old.json'), 'precious');
    const cases = [
      [5, /Did you mean Width\?/, 'get', address, 'Widht'],
      [5, /Width 700 is above the maximum of 656/, 'set', address, 'Width=700'],
      [3, /no answer/, 'export', absent.address, inFolder('old.json')],
      [7, /cannot write .*no such file or folder/, 'export', address, inFolder('none/a.json')],
      [7, /old.json: /, 'set', address, inFolder('old.json')],
      [7, /cannot read .*: it is a folder/, 'set', address, inFolder()],
    ];
    const check = async ([code, message, ...words]) => {
      const result = await gige(...words);
      assert.deepEqual([result.code, result.stdout], [code, ''], result.stderr);
      assert.match(result.stderr, /^gige \w+: .*\n$/);
      assert.match(result.stderr, message);
    };
    await Promise.all(cases.map(check));
    assert.deepEqual(fs.readdirSync(inFolder()), ['old.json']);
    assert.equal(fs.readFileSync(inFolder('old.json'), 'utf8'), 'precious');
  });

  it("runs a camera's commands", async () => {
    const { address } = await start();
    await gige('set', address, 'Width=320');
    assert.equal((await gige('execute', address, 'UserSetLoad[Default]')).code, 0);
    assert.equal((await gige('get', address, 'Width')).stdout, '656\n');
  });

  it('takes control only for a selector that needs it, and prints no control character', async () => {
    const { address } = await start({ faults: { xmlText: ODD_XML } });
    const [refused, text, json] = await Promise.all([
      gige('get', address, 'Level[1]'),
      gige('features', address, 'Label'),
      gige('get', address, 'Label', '--json'),
    ]);
    assert.match(refused.stderr, /takes control of the camera.* Add --control/);
    assert.equal(refused.code, 5);
    assert.match(text.stdout, /x.*31m.*y/);
    assert.match(json.json().Label, /31m/);
    assert.doesNotMatch((text.stdout + json.stdout).replaceAll('\n', ''), /[\p{Cc}\u202e]/u);

    assert.equal((await gige('get', address, 'Level[1]', '--control')).stdout, '7\n');
    const exported = await gige('export', address);
    assert.match(exported.stderr, /control is taken/);
    assert.deepEqual([exported.json()['Level[0]'], exported.json()['Level[1]']], [5, 7]);
  });
});
