// The features that more than one of the simulated cameras has under the same names.
import { Register } from '../../gvcp/bootstrap';
import { CHUNK_WORDS, INFO_CHUNK } from '../network/payload';
import { ACTION_SIGNALS, ACTION_STRIDE, linesOf, packetSizeLimits, SENSOR } from '../models';
import type { Setup } from '../options';
import { formatsOf } from '../sensor/pixel-formats';
import { counted, entriesOf, hexOf, numbered, tag } from './writer';
import type { Entries, Place, XmlWriter } from './writer';

const BIG_ENDIAN = tag('Sign', 'Unsigned') + tag('Endianess', 'BigEndian');
export const OFF_ON = counted(['Off', 'On']);

function formatEntries(setup: Setup): Entries {
  return Object.fromEntries(formatsOf(setup).map(({ name, code }) => [name, code]));
}

/** The source in a selector register, and its active-low bit. */
export function routeParts(key: string, by: Place['by']): { source: Place; inverter: Place } {
  return { source: { key, by, bits: [0, 6] }, inverter: { key, by, bits: [7, 7] } };
}

export function writeDevice(xml: XmlWriter): void {
  xml.category('DeviceInformation');
  const text = (name: string, tip: string, address: number, length: number, access = 'RO'): void =>
    xml.feature(
      'String',
      name,
      tip,
      tag('pValue', xml.memory('StringReg', `${name}Reg`, tag('Address', hexOf(address)), length, access)),
    );
  text('DeviceVendorName', 'Who made the camera.', Register.Vendor, 32);
  text('DeviceModelName', 'The model.', Register.Model, 32);
  text('DeviceVersion', 'The version of the camera.', Register.DeviceVersion, 32);
  text('DeviceManufacturerInfo', 'What the maker says about it.', Register.VendorInfo, 48);
  text('DeviceID', 'The serial number.', Register.Serial, 16);
  text('DeviceUserID', 'A name of your own, kept without power.', Register.UserName, 16, 'RW');
  xml.command('DeviceReset', 'deviceReset', 'Restarts the camera.');
}

/** `scan` writes what decides the largest window, which a recipe has to set before the window. */
export function writeImage(xml: XmlWriter, setup: Setup, scan: () => void): void {
  xml.category('ImageSizeControl');
  xml.constant('SensorWidth', 'Active pixels of a line.', SENSOR.width);
  xml.constant('SensorHeight', 'Active lines.', SENSOR.height);
  scan();
  if (setup.model === 'CM-030GE') {
    const locked = xml.formula(
      'BinningLocked',
      `SizingLocked || ${xml.register('ScanInUse', { key: 'partialScan', access: 'RO' })}`,
    );
    xml.integer('BinningVertical', 'binning', '2 adds each two lines. It excludes a partial scan.', {
      locked,
    });
  }
  xml.integer('WidthMax', 'widthMax', 'The widest picture in this scan.');
  xml.integer('HeightMax', 'heightMax', 'The highest picture in this scan.');
  const room = (name: string, formula: string): { max: string } => ({
    max: xml.formula(`${name}Limit`, formula),
  });
  xml.integer('Width', 'width', 'Pixels of a line.', room('Width', 'WidthMax - OffsetXReg'));
  xml.integer('Height', 'height', 'Lines of the picture.', room('Height', 'HeightMax - OffsetYReg'));
  xml.integer('OffsetX', 'offsetX', 'The first column.', room('OffsetX', 'WidthMax - WidthReg'));
  xml.integer('OffsetY', 'offsetY', 'The first line.', room('OffsetY', 'HeightMax - HeightReg'));
  xml.enumeration('PixelFormat', 'pixelFormat', 'How pixels are sent.', formatEntries(setup));
  const pitch = xml.formula('LinePitchValue', 'WidthReg * ((PixelFormatReg >> 16) & 0xFF) / 8');
  xml.feature('Integer', 'LinePitch', 'Bytes of a line.', tag('pValue', pitch));
  xml.integer('PayloadSize', 'payloadSize', 'Bytes of a frame.');
}

export function writeAcquisition(xml: XmlWriter, { generation }: Setup): void {
  xml.category('AcquisitionControl');
  const modes = generation === 'older' ? ['Continuous'] : ['Continuous', 'SingleFrame'];
  xml.enumeration('AcquisitionMode', 'singleFrame', 'How many frames a start gives.', counted(modes));
  // The older XML has no TLParamsLocked, so the camera itself is asked.
  if (generation === 'older') xml.register('Acquiring', { key: 'acquisition', access: 'RO' });
  else
    xml.node(
      'Integer',
      'TLParamsLocked',
      tag('Visibility', 'Invisible') +
        tag('pIsLocked', xml.register('Stopping', 'stopping')) +
        tag('Value', 0) +
        tag('Min', 0) +
        tag('Max', 1),
    );
  xml.formula('SizingLocked', generation === 'older' ? 'AcquiringReg' : 'TLParamsLocked');
  const locked = generation === 'standard' ? xml.formula('StartLocked', 'TLParamsLocked = 0') : undefined;
  xml.command('AcquisitionStart', 'acquisition', 'Starts taking frames.', 1, { locked });
  xml.command('AcquisitionStop', 'acquisition', 'Stops taking frames.', 0);
}

export function writeAcquisitionStatus(xml: XmlWriter): void {
  xml.category('AcquisitionControl');
  xml.selector(
    'AcquisitionStatusSelector',
    'The state that AcquisitionStatus is about.',
    counted(['FrameTriggerWait']),
  );
  xml.boolean(
    'AcquisitionStatus',
    { key: 'awaitsTrigger', by: ['AcquisitionStatusSelector', 4] },
    'Whether it holds.',
  );
}

export function writeTriggers(xml: XmlWriter, selectors: string[], sources: Entries): void {
  const by: Place['by'] = ['TriggerSelector', 4];
  xml.selector('TriggerSelector', 'The trigger that the next features are about.', counted(selectors));
  xml.enumeration('TriggerMode', { key: 'on.trigger0', by }, 'Whether the camera waits for it.', OFF_ON);
  xml.enumeration('TriggerSource', routeParts('route.trigger0', by).source, 'What fires it.', sources);
  xml.enumeration(
    'TriggerActivation',
    { key: 'falling.trigger0', by },
    'The edge that fires it.',
    counted(['RisingEdge', 'FallingEdge']),
  );
  xml.command('TriggerSoftware', 'triggerSoftware', 'Fires the triggers whose source is Software.');
  xml.enumeration(
    'ExposureMode',
    'triggerWidth',
    'What times an exposure.',
    counted(['Timed', 'TriggerWidth']),
  );
}

export function writeLines(xml: XmlWriter, { generation }: Setup, sources: Entries): void {
  const by: Place['by'] = ['LineSelector', 4];
  const { source, inverter } = routeParts('line0.route', by);
  xml.selector(
    'LineSelector',
    'The line that the next features are about.',
    counted(Object.keys(linesOf(generation))),
  );
  xml.enumeration('LineMode', { key: 'line0.isOutput', by }, 'Its direction.', counted(['Input', 'Output']));
  xml.enumeration('LineSource', source, 'What drives an output.', sources, { available: 'LineModeReg' });
  xml.boolean('LineInverter', inverter, 'Makes it active low.');
  xml.boolean('LineStatus', { key: 'line0.status', by }, 'Its level.');
  xml.integer('LineStatusAll', 'lineStatusAll', 'A bit for the level of each line.');
}

export function writeUserOutputs(xml: XmlWriter): void {
  xml.selector(
    'UserOutputSelector',
    'The level that UserOutputValue is about.',
    counted(numbered('UserOutput', 4)),
  );
  // The four registers are not evenly spaced.
  const address = xml.formula(
    'UserOutputAddress',
    `UserOutputSelectorIndex = 0 ? ${xml.addressOf('soft0')} : ${xml.addressOf('soft1')} + 4 * (UserOutputSelectorIndex - 1)`,
  );
  const register = xml.memory('IntReg', 'UserOutputValueReg', tag('pAddress', address), 4, 'RW', BIG_ENDIAN);
  xml.feature('Boolean', 'UserOutputValue', 'A level that software sets.', tag('pValue', register));
  xml.select('UserOutputSelector', 'UserOutputValue');
}

export function writeActions(xml: XmlWriter): void {
  xml.category('ActionControl');
  const by: Place['by'] = ['ActionSelector', ACTION_STRIDE];
  const word = { min: 0, max: 0xffffffff, representation: 'HexNumber' };
  xml.integer('ActionDeviceKey', 'ActionDeviceKey', 'The key that every action command must carry.', word);
  const range = tag('Value', 1) + tag('Min', 1) + tag('Max', ACTION_SIGNALS);
  xml.feature('Integer', 'ActionSelector', 'The action that the next features are about.', range);
  xml.formula('ActionSelectorIndex', 'ActionSelector - 1');
  xml.integer('ActionGroupKey', { key: 'action0.key', by }, 'The key of its group.', word);
  xml.integer('ActionGroupMask', { key: 'action0.mask', by }, 'A command must share a bit with it.', word);
}

export function writeUserSets(xml: XmlWriter, { generation }: Setup): void {
  xml.category('UserSetControl');
  const sets = counted(['Default', ...numbered('UserSet', 3, 1)]);
  const locked = xml.formula('UserSetSaveLocked', 'UserSetSelectorIndex = 0');
  xml.selector('UserSetSelector', 'The set to load or save.', sets);
  xml.command('UserSetLoad', 'userSetLoad', 'Loads the set.', 'UserSetSelectorIndex');
  xml.command('UserSetSave', 'userSetSave', 'Saves the settings as the set.', 'UserSetSelectorIndex', {
    locked,
  });
  for (const command of ['UserSetLoad', 'UserSetSave']) xml.select('UserSetSelector', command);
  if (generation === 'standard')
    xml.enumeration('UserSetDefault', 'userSet', 'The set loaded at power-on.', sets);
  else
    xml.enumeration(
      'CurrentUserSetSelector',
      { key: 'userSet', access: 'RO' },
      'The set last used, which power-on loads.',
      sets,
    );
}

export function writeChunks(xml: XmlWriter, setup: Setup): void {
  xml.category('ChunkDataControl');
  xml.boolean('ChunkModeActive', 'chunkMode', 'Adds the chunk features to each frame.');
  const port = xml.node('Port', 'InfoChunk', tag('ChunkID', INFO_CHUNK.toString(16)));
  [...CHUNK_WORDS, 'Timestamp'].forEach((word, index) => {
    const name = `Chunk${word}`;
    const value = tag(
      'pValue',
      xml.onPort(port, name, 4 * index, word === 'Timestamp' ? 8 : 4, 'LittleEndian'),
    );
    const tip = `The frame's ${word}.`;
    if (word === 'PixelFormat')
      xml.feature('Enumeration', name, tip, entriesOf(formatEntries(setup)) + value);
    else xml.feature('Integer', name, tip, value);
  });
}

export function writeTransport(xml: XmlWriter, setup: Setup): void {
  xml.category('GigEVisionTransportLayer');
  const ip = { representation: 'IPV4Address' };
  const fixed = (
    name: string,
    tip: string,
    address: number,
    length: number,
    representation?: string,
  ): void => {
    const register = xml.memory(
      'IntReg',
      `${name}Reg`,
      tag('Address', hexOf(address)),
      length,
      'RO',
      BIG_ENDIAN,
    );
    xml.feature('Integer', name, tip, tag('pValue', register) + tag('Representation', representation));
  };
  const wide = (name: string, tip: string, key: string): void => {
    const [high, low] = ['High', 'Low'].map((half) => xml.register(name + half, key + half));
    xml.feature('Integer', name, tip, tag('pValue', xml.formula(`${name}Sum`, `(${high} << 32) | ${low}`)));
  };
  fixed('GevCurrentIPAddress', 'The address in use.', Register.CurrentIp, 4, ip.representation);
  fixed('GevCurrentSubnetMask', 'The mask in use.', Register.CurrentMask, 4, ip.representation);
  xml.boolean(
    'GevCurrentIPConfigurationPersistentIP',
    { key: 'IpEnabled', bits: [0, 0] },
    'Power-on takes the persistent address.',
  );
  xml.boolean(
    'GevCurrentIPConfigurationDHCP',
    { key: 'IpEnabled', bits: [1, 1] },
    'Power-on asks for an address.',
  );
  xml.integer('GevPersistentIPAddress', 'PersistentIp', 'The address after power-on.', ip);
  xml.integer('GevPersistentSubnetMask', 'PersistentMask', 'The mask after power-on.', ip);
  xml.integer('GevPersistentDefaultGateway', 'PersistentGateway', 'The gateway after power-on.', ip);
  xml.integer('GevLinkSpeed', 'LinkSpeed', 'The speed of the link.', { unit: 'Mbit/s' });
  xml.integer('GevStreamChannelCount', 'StreamChannelCount', 'How many streams it has.');
  xml.integer('GevHeartbeatTimeout', 'HeartbeatTimeout', 'Control ends after this much silence.', {
    min: 500,
    max: 0xffffffff,
    unit: 'ms',
  });
  wide('GevTimestampTickFrequency', 'Ticks a second.', 'TickFrequency');
  xml.command('GevTimestampControlReset', 'TimestampControl', 'Sets the clock to 0.', 1);
  xml.command('GevTimestampControlLatch', 'TimestampControl', 'Copies the clock to GevTimestampValue.', 2);
  wide('GevTimestampValue', 'The clock when it was last latched.', 'Timestamp');
  const size: Place = { key: 'StreamPacketSize', bits: [0, 15] };
  xml.integer(
    'GevSCPSPacketSize',
    size,
    'Bytes of a stream packet, with its IP and UDP headers.',
    packetSizeLimits(setup),
  );
  xml.integer('GevSCPD', 'StreamPacketDelay', 'Ticks between stream packets.');
}
