// The layouts in which vendors' tools save settings, read without a camera and written to one in memory.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { parseRecipe } = require('../../../dist/lib/recipes');
const { passedOverWarning, sourceOf } = require('../../../dist/lib/recipes/files/recipe-source');
const { FeatureMap } = require('../../../dist/lib/genicam');
const { AT, benchCamera, refusal, withStream } = require('../../support/bench-camera');
const { MemoryPort, corpusDescription, otherValue, seededWords } = require('../../support/genicam');
const { corpus, needs } = require('../../support/needs');
const { genApiFile, vimbaXFile } = require('../../support/settings-files');

const lines = (...texts) => texts.join('\n');
const names = (passedOver = []) => [...new Set(passedOver.map(({ name }) => name))];
const passedOverIn = (recipe) => names(sourceOf(recipe).passedOver);

function load(settings, file) {
  const recipe = parseRecipe(file);
  return settings.write(recipe, sourceOf(recipe));
}

const FEATURES = genApiFile(
  'Width\t320',
  'GainSelector\tRed',
  'Gain\t1.5',
  'GainSelector\tAll',
  'GevSCPD\t9',
);
const RECIPE = { Width: '320', 'Gain[GainSelector=Red]': '1.5', GainSelector: 'All' };
const rule = (title) => `</------${title} are as follows:------>`;

/** Each holds RECIPE, and what is listed beside it. */
const LAYOUTS = {
  GenApi: [FEATURES, ['GevSCPD']],
  'GenApi with user sets': [
    lines(
      '# {4709CB3C-7322-4460-84C3-DA11DDA09939}',
      '[UserSet1]',
      genApiFile('Width\t8'),
      '[All]',
      FEATURES,
    ),
    ['UserSet1', 'GevSCPD'],
  ],
  Daheng: [
    lines('FileVersion: 1.0', 'DeviceModelName: A', '', rule('Device remote features'), FEATURES) +
      lines(rule('Stream features'), genApiFile('ResendMode\tOn')),
    ['Stream features', 'GevSCPD'],
  ],
  Sapera: [
    lines('[Board]', 'Server Name=A', '[General]', 'Vic Name=B', '[Acquisition Device Features]', FEATURES) +
      lines('ImageTimeoutRaw\t7', 'turboTransferEnable\t1'),
    ['GevSCPD', 'ImageTimeoutRaw', 'turboTransferEnable'],
  ],
  Vimba: [
    `<?xml version="1.0" ?>
    <SettingsStruct><PersistType Value="2" /></SettingsStruct>
    <CameraSettings CameraID="A"><FeatureGroup>
      <Feature Name="Width" Type="Integer" Access="R/W">320</Feature>
      <Feature Name="GainSelector" Type="Enumeration" Access="R/W">All</Feature>
      <Feature Name="WidthMax" Type="Integer" Access="R">656</Feature>
      <Feature Name="GVSPDriver" Type="Enumeration" Access="R/W">Socket</Feature>
    </FeatureGroup><SelectorGroup Count="1"><Selector Name="GainSelector">
      <SelectorCombination Entry="Red" Feature="Gain" Type="Float">1.5</SelectorCombination>
    </Selector></SelectorGroup>
    <IgnoredFeatures><Feature Name="LUTValue" Type="Integer" Access="R/W"></Feature></IgnoredFeatures>
    </CameraSettings>`,
    ['WidthMax', 'GVSPDriver'],
  ],
  'Vimba X': [
    `<?xml version="1.0" encoding="UTF-8"?>
    <ModuleSettings><TransportLayer Id="T"><Feature Name="TLID" Value="T" Type="String" /></TransportLayer>
    <CameraInfo Id="A"><LocalDevice><Feature Name="Width" Value="1" Type="Int" /></LocalDevice><RemoteDevice>
      <Feature Name="Width" Value="320" Type="Int" /> <!-- Caps -->
      <SelectorGroup Name="GainSelector" Value="Red"><Feature Name="Gain" Value="1.5" Type="Float" /></SelectorGroup>
      <Feature Name="GainSelector" Value="&#65;ll" Type="Enum" />
      <Feature Name="DeviceReset" Type="Command" /><IgnoredFeature Name="LUTValue" Type="Int" />
    </RemoteDevice></CameraInfo><Stream Id="S" /></ModuleSettings>`,
    ['TransportLayer', 'LocalDevice', 'Stream', 'DeviceReset'],
  ],
};

describe('a saved settings file', () => {
  for (const [layout, [text, passedOver]] of Object.entries(LAYOUTS)) {
    it(`is read in the layout of ${layout}, in any encoding and locale`, () => {
      const utf16 = Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
      const forms = [text, Buffer.from(`\ufeff${text}`), utf16, Buffer.from(utf16).swap16(), String(utf16)];
      for (const form of [...forms, text.replaceAll('\n', '\r'), text.replace('1.5', '1,5')]) {
        const recipe = parseRecipe(form);
        assert.deepEqual([recipe, passedOverIn(recipe)], [RECIPE, passedOver]);
      }
    });
  }

  it('takes 1,500 as a decimal only where the other numbers prove it', () => {
    assert.equal(parseRecipe(genApiFile('Gain\t1,500', 'Gamma\t0,7')).Gain, '1.500');
    assert.equal(parseRecipe(genApiFile('Gain\t1,500', 'Gamma\t0.7')).Gain, '1,500');
    assert.equal(parseRecipe(genApiFile('DeviceUserID\t1,2')).DeviceUserID, '1,2');
  });

  it('keeps the last value of a feature that is repeated under no selector of its own', () => {
    const modes = ['Style\tOld', 'TapSelector\tA', 'Gain\t1', 'Style\tNew', 'TapSelector\tB', 'Gain\t2'];
    assert.deepEqual(Object.entries(parseRecipe(genApiFile(...modes)))[0], ['Style', 'New']);
    const set = (number) => [
      `SequencerSetSelector\t${number}`,
      `Gain\t${number}`,
      `SequencerSetNext\t${number}`,
    ];
    assert.deepEqual(parseRecipe(genApiFile(...set(0), ...set(1))), {
      SequencerSetSelector: '1',
      Gain: '1',
      'SequencerSetNext[SequencerSetSelector=0]': '0',
      'SequencerSetNext[SequencerSetSelector=1]': '1',
    });
  });

  it('is refused with the line and the cause if it is damaged or foreign', () => {
    const [vimbaX] = LAYOUTS['Vimba X'];
    for (const [file, message] of [
      [genApiFile('Width\t8', 'Heig'), /^line 4 .*"Heig" is not a feature name, a tab and a value/],
      [genApiFile('Gain\t{GainSelector=Re'), /^line 3 /],
      [genApiFile('Width\t8\0\0\0ght\t9', 'Gain\t1'), /^line 3 /],
      [FEATURES.replaceAll('\n', ' '), /^line 1 .*lost its line breaks/],
      [Buffer.from(genApiFile('DeviceUserID\t\xcb\xe8'), 'latin1'), /^line 3 .*code page/],
      [lines('', '[Signal Description]', 'Pixel Depth=8'), /^line 2 .*"Signal Description" nor any other/],
      [lines('[A]', FEATURES, '[B]', FEATURES), /^line 10 .*"B" is a second list/],
      [vimbaX.slice(0, vimbaX.indexOf('<Feature Name="GainSelector"')), /^line 6 .*cut short/],
      [vimbaX.slice(0, vimbaX.indexOf('Selector" Value="Red')), /^line 5 /],
      [vimbaX.replace('</SelectorGroup>', ''), /^line 8 .*SelectorGroup/],
      [vimbaX.replace('Name="Gain" ', ''), /^line 5 .*<Feature> has no Name/],
      [vimbaX.replace('Name="Gain"', 'Name="Ga in"'), /^line 5 .*not a feature name/],
      [vimbaX.replace('<IgnoredFeature', '<Other'), /^line 7 .*<Other> is no element/],
      [vimbaX + lines('', '<CameraSettings><FeatureGroup /></CameraSettings>'), /^line 9 .*second camera/],
      [lines('<?xml version="1.0"?>', '<RegisterDescription/>'), /^line 2 .*GenICam description.*xmlFile/],
      [lines('', '<!DOCTYPE html>', '<html></html>'), /^line 2 .*DOCTYPE/],
      [lines('<!-- A list -->', '<project/>'), /^line 2 .*<project> holds no camera settings/],
      [Buffer.from('\x89PNG\r\n\x1a\n\0\0', 'latin1'), /^line 1 /],
    ]) {
      assert.throws(() => parseRecipe(file), { code: 'GIGE_BAD_RECIPE', message });
    }
  });

  it("leaves a person's transport settings in JSON, and in a list without GenApi's header", () => {
    assert.deepEqual(parseRecipe('{"GevSCPD": 9}'), { GevSCPD: 9 });
    assert.deepEqual(parseRecipe('GevSCPD\t9'), { GevSCPD: '9' });
  });

  describe('on a camera', () => {
    let port, settings, stream;
    beforeEach(() => ({ port, settings, stream } = benchCamera()));

    for (const streams of [false, true]) {
      it(`that ${streams ? 'streams' : 'is idle'} passes over what is no setting, and writes the rest`, async () => {
        if (streams) await stream.start();
        port.beforeWrite = (address) => assert.ok(address !== AT.Load && address !== 60);
        const { values, kept, passedOver } = await load(
          settings,
          genApiFile('PayloadSize\tn/a', 'UserSetLoad\t1', 'GevSCPD\t9', 'Width\t320', 'Gain\t24.00001'),
        );
        assert.deepEqual(
          [values, kept],
          [
            { Width: 320, Gain: 24 },
            { Width: 320, 'Gain[All]': 24 },
          ],
        );
        assert.equal(
          passedOverWarning(passedOver).message,
          'these parts of the settings file were passed over: transport settings (GevSCPD); ' +
            'read-only values (PayloadSize); commands (UserSetLoad).',
        );
      });

      it(`that ${streams ? 'streams' : 'is idle'} passes over a value that proves read-only as it is written`, async () => {
        await settings.write({ ExposureMode: 'TriggerWidth' });
        if (streams) await stream.start();
        port.beforeWrite = (address) => {
          if (address === AT.Margin) throw refusal(0x8004);
        };
        const { values, passedOver } = await load(
          settings,
          genApiFile('Margin\t5', 'ExposureTimeAbs\t50', 'Gain\t2'),
        );
        assert.deepEqual([values, names(passedOver).sort()], [{ Gain: 2 }, ['ExposureTimeAbs', 'Margin']]);
      });
    }

    it('writes nothing, and names the line, if a name or a value is wrong', async () => {
      for (const [wrong, setting, message] of [
        [
          'Widht\t8',
          'Widht',
          /^line 4 of the settings file: there is no feature "Widht". Did you mean Width/,
        ],
        ['Hue\t1\nTint\t1\nHue\t2', 'Hue', /^line 6 .*"Hue".* Also unknown: Tint\. .*another model/],
        ['Width\t3x0', 'Width', /^line 4 .*Width "3x0" is not a number/],
      ]) {
        await assert.rejects(load(settings, genApiFile('Gain\t{GainSelector=Red}\t2', wrong)), {
          setting,
          message,
        });
      }
      assert.deepEqual(port.writes, []);
    });

    it('is put back whole for a value out of range, or one that an auto mode outside the file holds', async () => {
      await settings.write({ ExposureAuto: 'Continuous' });
      const before = await settings.export();
      await assert.rejects(
        load(settings, genApiFile('Width\t320', 'Gain\t24.1')),
        /line 4 .*above the maximum/,
      );
      await assert.rejects(
        load(settings, genApiFile('Width\t320', 'ExposureTimeAbs\t50')),
        /line 4 .*"ExposureAuto": "Off"/,
      );
      assert.deepEqual(await settings.export(), before);
    });

    it("refuses a read-only value or a command in a person's recipe, unless it is marked as imported", async () => {
      for (const recipe of [{ PayloadSize: 5 }, { UserSetLoad: 1 }, 'PayloadSize\t5']) {
        await assert.rejects(load(settings, recipe), { code: 'GIGE_NOT_WRITABLE' });
      }
      const { values, passedOver } = await load(settings, {
        $savedFile: 'a.xml',
        PayloadSize: '0',
        GevSCPD: 9,
      });
      assert.deepEqual([values, names(passedOver)], [{ GevSCPD: 9 }, ['PayloadSize']]);
    });
  });
});

describe("real tools' settings files", () => {
  needs('corpus');
  const folder = path.join(corpus, 'settings');
  const read = (file) => parseRecipe(fs.readFileSync(path.join(folder, file)));

  it('are all read, with their selectors and without their transport settings', () => {
    const samples = {
      'AlliedVision_Alvium-1800-U-158c_VimbaX.xml': [
        'ColorTransformationValue[ColorTransformationSelector=RGBtoRGB,ColorTransformationValueSelector=Gain21]',
        '0.5',
      ],
      'AlliedVision_Mako-G-319C_Vimba.xml': ['SyncOutSource[SyncOutSelector=SyncOut2]', 'Exposing'],
      'Basler_GigE.pfs': ['TriggerControlImplementation', 'Standard'],
      'Basler_USB.pfs': ['BalanceRatio[BalanceRatioSelector=Blue]', '1.36011'],
      'Daheng_MER3-810-36G3M.txt': ['TriggerMode[TriggerSelector=FrameStart]', 'On'],
      'Hikrobot_U3V.ini': ['BalanceRatio[BalanceRatioSelector=Green]', '1024'],
      'IDS_U3-34Ex-C.cset': ['Gain[GainSelector=AnalogAll]', '10.6208'],
      'TeledyneDALSA_Nano-M640-NIR.ccf': ['Gain[GainSelector=SensorAnalog]', '5.33'],
    };
    for (const [file, [key, value]] of Object.entries(samples)) {
      const recipe = read(file);
      assert.equal(recipe[key], value, file);
      assert.doesNotMatch(Object.keys(recipe).join(), /Gev|GV[CS]P|Packet|Throughput|Timeout/, file);
    }
  });

  it("set a Manta's registers from a Mako's file", async () => {
    // Memory of all ones has every feature, but also limits that no number meets.
    const features = new FeatureMap(
      corpusDescription('AlliedVision_Manta-G2460B'),
      new MemoryPort(() => 0xffffffff),
    );
    const recipe = read('AlliedVision_Mako-G-319C_Vimba.xml');
    for (const key of Object.keys(recipe)) {
      if (/^(Width|Height|BlackLevel|ExposureAutoM..|Gain(AutoM..)?|\w+Abs)\b/.test(key)) delete recipe[key];
    }
    const { settings } = withStream(features);
    await settings.write(recipe, sourceOf(recipe));
    const expected = {
      PixelFormat: 'BayerRG8',
      'SyncOutSource[SyncOut1]': 'GPO',
      'TriggerMode[AcquisitionEnd]': 'Off',
      DSPSubregionTop: 300,
    };
    assert.deepEqual(await settings.read(Object.keys(expected)), expected);
  });

  for (const model of ['AlliedVision_Alvium-1800-U-811m', 'Basler_acA1300-30gc', 'Baumer_HXG20']) {
    it(`give the same ${model} back from a file of all that it can read, as Vimba X saves it`, async () => {
      const cameraOf = () => {
        const features = new FeatureMap(corpusDescription(model), new MemoryPort(seededWords(1)));
        return { features, ...withStream(features) };
      };
      const { features, settings } = cameraOf();
      for (const name of Object.keys(await settings.export()).filter((key) => !key.includes('['))) {
        // Random memory makes for odd limits.
        await otherValue(features, name)
          .then((value) => settings.write({ [name]: value }))
          .catch(() => undefined);
      }
      const exported = await settings.export();
      const saved = Object.entries(exported).map(([key, value]) => {
        const [name, ...entries] = key.split(/[[,\]]/).filter(Boolean);
        return {
          name,
          value,
          selectors: entries.map((entry, index) =>
            entry.includes('=') ? entry.split('=') : [features.outline(name).selectors[index], entry],
          ),
        };
      });
      const readOnly = [];
      for (const { name, access, lockedBy, selectors, type } of await features.infos(features.names())) {
        if (access !== 'RO' || lockedBy || selectors.length > 0 || type !== 'integer') continue;
        readOnly.push(name);
        saved.push({ name, value: 1 });
      }

      const reset = cameraOf().settings;
      assert.notDeepEqual(await reset.export(), exported);
      const { passedOver } = await load(reset, vimbaXFile(saved));
      assert.deepEqual(await reset.export(), exported);
      assert.deepEqual(names(passedOver).sort(), readOnly.sort());
    });
  }
});
