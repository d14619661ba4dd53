// A small camera over a memory port, with the couplings that make recipes hard, and a stream to pause.
const { Settings } = require('../../dist/lib/recipes');
const { GigeError } = require('../../dist/lib/common/errors');
const { enumeration, featuresOf, formula, register } = require('./genicam');

const AT = {
  Width: 0,
  OffsetX: 4,
  Binning: 8,
  ExposureTime: 16,
  TestPattern: 32,
  Margin: 36,
  PayloadSize: 40,
  Load: 44,
};
const WORDS = { 0: 656, 8: 1, 16: 1000, 24: 90, 52: 1 };
const STREAM_LOCKED = '<pIsLocked>TLParamsLocked</pIsLocked>';

const number = (name, address, extra, kind = 'Integer') =>
  `<${kind} Name="${name}"><pValue>${name}Reg</pValue>${extra}</${kind}>${register(`${name}Reg`, address)}`;
const category = (name, members) =>
  `<Category Name="${name}">${members
    .split(' ')
    .map((member) => `<pFeature>${member}</pFeature>`)
    .join('')}</Category>`;

const BODY = `
  ${category('Root', 'Image Control TransportLayerControl')}
  ${category('Image', 'Width OffsetX BinningHorizontal TestPattern Margin Depth')}
  ${category('Control', 'ExposureMode ExposureAuto ExposureTimeAbs AcquisitionFrameRateEnable AcquisitionFrameRateAbs GainSelector Gain LUTSelector LUTIndex LUTValue UserSetSelector UserSetLoad UserSetSave')}
  ${category('TransportLayerControl', 'PayloadSize GevSCPD')}
  <Integer Name="TLParamsLocked"><Value>0</Value></Integer>
  ${number('Width', AT.Width, `${STREAM_LOCKED}<Min>8</Min><pMax>WidthLimit</pMax><Inc>8</Inc>`)}
  ${number('OffsetX', AT.OffsetX, '<pMax>OffsetLimit</pMax>')}
  ${number('BinningHorizontal', AT.Binning, `${STREAM_LOCKED}<Min>1</Min><Max>2</Max>`)}
  ${formula('WidthLimit', '656 / B - X', { B: 'BinningHorizontal', X: 'OffsetX' })}
  ${formula('OffsetLimit', '656 / B - W', { B: 'BinningHorizontal', W: 'Width' })}
  ${enumeration('ExposureAuto', 12, ['Off', 'Once', 'Continuous'])}
  ${enumeration('ExposureMode', 52, ['TriggerWidth', 'Timed'])}
  ${number('ExposureTimeAbs', AT.ExposureTime, '<pIsAvailable>ExposureMode</pIsAvailable><pIsLocked>ExposureAuto</pIsLocked><Min>10</Min><Max>40000</Max>', 'Float')}
  ${number('AcquisitionFrameRateEnable', 20, '', 'Boolean')}
  ${number('AcquisitionFrameRateAbs', 24, '<pIsAvailable>AcquisitionFrameRateEnable</pIsAvailable><Min>1</Min><Max>90</Max>', 'Float')}
  ${enumeration('GainSelector', 28, ['All', 'Red', 'Blue'], '<pSelected>Gain</pSelected>')}
  <Float Name="Gain"><pValue>GainReg</pValue><Min>0</Min><Max>24</Max><Unit>dB</Unit></Float>
  ${register('GainReg', 0x100, '<pIndex>GainSelector</pIndex>', 'FloatReg')}
  ${enumeration('LUTSelector', 56, ['Red', 'Blue'], '<pSelected>LUTIndex</pSelected>')}
  <Integer Name="LUTIndex"><Value>0</Value><Min>0</Min><Max>3</Max><pSelected>LUTValue</pSelected></Integer>
  ${register('LUTValue', 0x200, '<pIndex Offset="16">LUTSelector</pIndex><pIndex>LUTIndex</pIndex>')}
  ${enumeration('TestPattern', AT.TestPattern, ['Off', 'Ramp'])}
  ${register('Margin', AT.Margin)}${register('GevSCPD', 60)}
  ${number('Depth', 64, STREAM_LOCKED, 'Float')}
  ${register('PayloadSize', AT.PayloadSize, '<AccessMode>RO</AccessMode>')}
  ${enumeration('UserSetSelector', 48, ['Default', 'UserSet1'])}
  <Command Name="UserSetLoad"><pValue>Action</pValue><CommandValue>1</CommandValue></Command>
  <Command Name="UserSetSave">${STREAM_LOCKED}<pValue>Action</pValue><CommandValue>2</CommandValue></Command>
  ${register('Action', AT.Load)}`;

function refusal(status) {
  return new GigeError('GIGE_REFUSED', 'the camera refused.', { status });
}

/** Settings with a stream that counts its pauses. */
function withStream(features) {
  const lock = (value) => features.has('TLParamsLocked') && features.set('TLParamsLocked', value);
  const stream = {
    running: false,
    pauses: 0,
    async start() {
      stream.running = true;
      await lock(1);
    },
    async whilePaused(work) {
      stream.pauses++;
      stream.running = false;
      await lock(0);
      return work().finally(stream.start);
    },
  };
  return { stream, settings: new Settings(features, stream) };
}

function benchCamera() {
  const { features, port } = featuresOf(BODY, { words: WORDS });
  const { stream, settings } = withStream(features);
  port.beforeWrite = (address) => {
    // The XML does not show this lock.
    if (address === AT.TestPattern && stream.running) throw refusal(0x8006);
  };
  port.afterWrite = (address) => {
    if (address === AT.Binning)
      port.words.set(AT.Width, Math.min(port.word(AT.Width), 656 / port.word(AT.Binning)));
    if (address === AT.ExposureTime) port.words.set(address, port.word(address) - (port.word(address) % 10));
    if (address === AT.Margin) port.words.set(AT.PayloadSize, port.word(AT.Margin));
  };
  return { features, port, stream, settings };
}

module.exports = { AT, BODY, WORDS, benchCamera, number, refusal, withStream };
