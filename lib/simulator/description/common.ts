// The features that more than one of the simulated cameras has under the same names.
import { Register } from '../../gvcp/bootstrap';
import { CHUNK_WORDS, INFO_CHUNK } from '../network/payload';
import { ACTION_SIGNALS, ACTION_STRIDE, linesOf, packetSizeLimits, SENSOR } from '../models';
import type { Setup } from '../options';
import { formatsOf } from '../sensor/wire-formats';
import { BIG_ENDIAN, counted, entriesOf, numbered, tag } from './xml-writer';
import type { Entries, RegisterRef, Traits, XmlWriter } from './xml-writer';

/** The entries of a feature that is a switch. */
export const OFF_ON = counted(['Off', 'On']);
/** The standard's names of the events that follow the trigger, in the order of CAMERA_EVENTS. */
export const FRAME_EVENTS = ['ExposureStart', 'ExposureEnd', 'FrameTransferStart', 'FrameTransferEnd'];

function formatEntries(setup: Setup): Entries {
  return Object.fromEntries(formatsOf(setup).map(({ name, code }) => [name, code]));
}

/** The two fields of a routing register: its source, and its active-low bit. */
export function routeParts(
  key: string,
  by: RegisterRef['by'],
): { source: RegisterRef; inverter: RegisterRef } {
  return { source: { key, by, bits: [0, 6] }, inverter: { key, by, bits: [7, 7] } };
}

/** Writes the camera's names, and DeviceReset. */
export function writeDevice(xml: XmlWriter): void {
  xml.category('DeviceInformation');
  const text = (name: string, tip: string, address: number, length: number, access = 'RO'): void =>
    xml.feature('String', name, tip, tag('pValue', xml.memory('StringReg', name, address, length, access)));
  text('DeviceVendorName', 'Who made the camera.', Register.Vendor, 32);
  text('DeviceModelName', 'The model.', Register.Model, 32);
  text('DeviceVersion', 'The version of the camera.', Register.DeviceVersion, 32);
  text('DeviceManufacturerInfo', 'What the maker says about it.', Register.VendorInfo, 48);
  text('DeviceID', 'The serial number.', Register.Serial, 16);
  text('DeviceUserID', 'A name of your own, kept without power.', Register.UserName, 16, 'RW');
  xml.command('DeviceReset', 'deviceReset', 'Restarts the camera.');
}

/** Writes the size and format. `scan` writes what decides the largest window, which has to come before it. */
export function writeImage(xml: XmlWriter, setup: Setup, scan: () => void): void {
  xml.category('ImageSizeControl');
  xml.constant('SensorWidth', 'Active pixels per line.', SENSOR.width);
  xml.constant('SensorHeight', 'Active lines.', SENSOR.height);
  scan();
  if (setup.model === 'CM-030GE') {
    const partialScan = xml.register('ScanInUse', { key: 'partialScan', access: 'RO' });
    const locked = xml.formula('BinningLocked', `SizingLocked || ${partialScan}`);
    xml.integer('BinningVertical', 'binning', '2 sums pairs of lines. Not with a partial scan.', { locked });
  }
  xml.integer('WidthMax', 'widthMax', 'The widest picture in this scan.');
  xml.integer('HeightMax', 'heightMax', 'The highest picture in this scan.');
  const room = (name: string, formula: string): Traits => ({ max: xml.formula(`${name}Limit`, formula) });
  xml.integer('Width', 'width', 'Pixels per line.', room('Width', 'WidthMax - OffsetXReg'));
  xml.integer('Height', 'height', 'Lines of the picture.', room('Height', 'HeightMax - OffsetYReg'));
  xml.integer('OffsetX', 'offsetX', 'The first column.', room('OffsetX', 'WidthMax - WidthReg'));
  xml.integer('OffsetY', 'offsetY', 'The first line.', room('OffsetY', 'HeightMax - HeightReg'));
  xml.enumeration('PixelFormat', 'pixelFormat', 'How pixels are sent.', formatEntries(setup));
  const pitch = xml.formula('LinePitchValue', 'WidthReg * ((PixelFormatReg >> 16) & 0xFF) / 8');
  xml.alias('LinePitch', pitch, 'Bytes per line.');
  xml.integer('PayloadSize', 'payloadSize', 'Bytes per frame.');
}

/** Writes the start and stop commands, and the lock that acquisition puts on the frame's size. */
export function writeAcquisition(xml: XmlWriter, { generation }: Setup): void {
  xml.category('AcquisitionControl');
  const modes = generation === 'older' ? ['Continuous'] : ['Continuous', 'SingleFrame'];
  xml.enumeration('AcquisitionMode', 'singleFrame', 'How many frames a start gives.', counted(modes));
  // The older XML has no TLParamsLocked, so the camera itself is asked.
  if (generation === 'older') xml.register('Acquiring', { key: 'acquisition', access: 'RO' });
  else {
    const access = tag('Visibility', 'Invisible') + tag('pIsLocked', xml.register('Stopping', 'stopping'));
    xml.node('Integer', 'TLParamsLocked', access + tag('Value', 0) + tag('Min', 0) + tag('Max', 1));
  }
  xml.formula('SizingLocked', generation === 'older' ? 'AcquiringReg' : 'TLParamsLocked');
  const locked = generation === 'standard' ? xml.formula('StartLocked', 'TLParamsLocked = 0') : undefined;
  xml.command('AcquisitionStart', 'acquisition', 'Starts taking frames.', 1, { locked });
  xml.command('AcquisitionStop', 'acquisition', 'Stops taking frames.', 0);
}

/** Writes the status that shows whether the camera is ready for a trigger. */
export function writeAcquisitionStatus(xml: XmlWriter): void {
  xml.category('AcquisitionControl');
  xml.selector('AcquisitionStatusSelector', 'Selects a state.', counted(['FrameTriggerWait']));
  const status: RegisterRef = { key: 'awaitsTrigger', by: ['AcquisitionStatusSelector', 4] };
  xml.boolean('AcquisitionStatus', status, 'Whether the camera is in the selected state.');
}

/** Writes the standard's trigger features, with the given selectors and sources. */
export function writeTriggers(xml: XmlWriter, selectors: string[], sources: Entries): void {
  const by: RegisterRef['by'] = ['TriggerSelector', 4];
  xml.selector('TriggerSelector', 'Selects a trigger.', counted(selectors));
  xml.enumeration('TriggerMode', { key: 'on.trigger0', by }, 'Whether the camera waits for it.', OFF_ON);
  xml.enumeration('TriggerSource', routeParts('route.trigger0', by).source, 'What fires it.', sources);
  const edges = counted(['RisingEdge', 'FallingEdge']);
  xml.enumeration('TriggerActivation', { key: 'falling.trigger0', by }, 'The edge that fires it.', edges);
  xml.command('TriggerSoftware', 'triggerSoftware', 'Fires the triggers whose source is Software.');
  const modes = counted(['Timed', 'TriggerWidth']);
  xml.enumeration('ExposureMode', 'triggerWidth', 'What sets the length of an exposure.', modes);
}

/** Writes the standard's line features, with the sources that can drive an output. */
export function writeLines(xml: XmlWriter, { generation }: Setup, sources: Entries): void {
  const by: RegisterRef['by'] = ['LineSelector', 4];
  const { source, inverter } = routeParts('line0.route', by);
  xml.selector('LineSelector', 'Selects a line.', counted(Object.keys(linesOf(generation))));
  xml.enumeration('LineMode', { key: 'line0.isOutput', by }, 'Its direction.', counted(['Input', 'Output']));
  xml.enumeration('LineSource', source, 'What drives an output.', sources, { available: 'LineModeReg' });
  xml.boolean('LineInverter', inverter, 'Makes it active low.');
  xml.boolean('LineStatus', { key: 'line0.status', by }, 'Its level.');
  xml.integer('LineStatusAll', 'lineStatusAll', 'A bit for the level of each line.');
}

/** Writes the four soft triggers as the standard's user outputs. */
export function writeUserOutputs(xml: XmlWriter): void {
  xml.selector('UserOutputSelector', 'Selects a user output.', counted(numbered('UserOutput', 4)));
  // The four registers are not evenly spaced.
  const address = xml.formula(
    'UserOutputAddress',
    `UserOutputSelectorIndex = 0 ? ${xml.addressOf('soft0')} : ${xml.addressOf('soft1')} + 4 * (UserOutputSelectorIndex - 1)`,
  );
  const register = xml.memory('IntReg', 'UserOutputValue', address, 4, 'RW', BIG_ENDIAN);
  xml.feature('Boolean', 'UserOutputValue', 'A level that software sets.', tag('pValue', register));
  xml.select('UserOutputSelector', 'UserOutputValue');
}

/** Writes the keys and masks of action commands. */
export function writeActions(xml: XmlWriter): void {
  xml.category('ActionControl');
  const by: RegisterRef['by'] = ['ActionSelector', ACTION_STRIDE];
  const word = { min: 0, max: 0xffffffff, representation: 'HexNumber' };
  xml.integer('ActionDeviceKey', 'ActionDeviceKey', 'The key that every action command must carry.', word);
  const range = tag('Value', 1) + tag('Min', 1) + tag('Max', ACTION_SIGNALS);
  xml.feature('Integer', 'ActionSelector', 'Selects an action signal.', range);
  xml.formula('ActionSelectorIndex', 'ActionSelector - 1');
  xml.integer('ActionGroupKey', { key: 'action0.key', by }, 'The key of its group.', word);
  xml.integer('ActionGroupMask', { key: 'action0.mask', by }, 'A command must share a bit with it.', word);
}

/** Writes the features that save and load user sets. */
export function writeUserSets(xml: XmlWriter, { generation }: Setup): void {
  xml.category('UserSetControl');
  const sets = counted(['Default', ...numbered('UserSet', 3, 1)]);
  const locked = xml.formula('UserSetSaveLocked', 'UserSetSelectorIndex = 0');
  xml.selector('UserSetSelector', 'The set to load or save.', sets);
  xml.command('UserSetLoad', 'userSetLoad', 'Loads the set.', 'UserSetSelectorIndex');
  xml.command('UserSetSave', 'userSetSave', 'Saves the set.', 'UserSetSelectorIndex', { locked });
  for (const command of ['UserSetLoad', 'UserSetSave']) xml.select('UserSetSelector', command);
  const tip = 'The set that is loaded at power-on.';
  if (generation === 'standard') xml.enumeration('UserSetDefault', 'userSet', tip, sets);
  else xml.enumeration('CurrentUserSetSelector', { key: 'userSet', access: 'RO' }, tip, sets);
}

/** Writes the features of the info chunk. */
export function writeChunks(xml: XmlWriter, setup: Setup): void {
  xml.category('ChunkDataControl');
  xml.boolean('ChunkModeActive', 'chunkMode', 'Adds the chunk features to each frame.');
  const port = xml.node('Port', 'InfoChunk', tag('ChunkID', INFO_CHUNK.toString(16)));
  [...CHUNK_WORDS, 'Timestamp'].forEach((word, index) => {
    const name = `Chunk${word}`;
    const register = xml.onPort(port, name, 4 * index, word === 'Timestamp' ? 8 : 4, 'LittleEndian');
    const tip = `The frame's ${word}.`;
    if (word !== 'PixelFormat') xml.alias(name, register, tip);
    else xml.feature('Enumeration', name, tip, entriesOf(formatEntries(setup)) + tag('pValue', register));
  });
}

/** Writes the Gev features, which lie in the bootstrap registers. */
export function writeTransport(xml: XmlWriter, setup: Setup): void {
  xml.category('GigEVisionTransportLayer');
  const ip = { representation: 'IPV4Address' };
  const currentIp = (name: string, tip: string, address: number): void => {
    const register = xml.memory('IntReg', name, address, 4, 'RO', BIG_ENDIAN);
    xml.feature('Integer', name, tip, tag('pValue', register) + tag('Representation', ip.representation));
  };
  const integer64 = (name: string, tip: string, key: string): void => {
    const [high, low] = ['High', 'Low'].map((half) => xml.register(name + half, key + half));
    xml.alias(name, xml.formula(`${name}Sum`, `(${high} << 32) | ${low}`), tip);
  };
  const ipMethod = (method: string, bit: number, tip: string): void =>
    xml.boolean(`GevCurrentIPConfiguration${method}`, { key: 'IpEnabled', bits: [bit, bit] }, tip);
  currentIp('GevCurrentIPAddress', 'The address in use.', Register.CurrentIp);
  currentIp('GevCurrentSubnetMask', 'The mask in use.', Register.CurrentMask);
  ipMethod('PersistentIP', 0, 'Uses the persistent address at power-on.');
  ipMethod('DHCP', 1, 'Asks a DHCP server for an address at power-on.');
  xml.integer('GevPersistentIPAddress', 'PersistentIp', 'The address after power-on.', ip);
  xml.integer('GevPersistentSubnetMask', 'PersistentMask', 'The mask after power-on.', ip);
  xml.integer('GevPersistentDefaultGateway', 'PersistentGateway', 'The gateway after power-on.', ip);
  xml.integer('GevLinkSpeed', 'LinkSpeed', 'The speed of the link.', { unit: 'Mbit/s' });
  xml.integer('GevStreamChannelCount', 'StreamChannelCount', 'How many streams it has.');
  const timeout = { min: 500, max: 0xffffffff, unit: 'ms' };
  xml.integer('GevHeartbeatTimeout', 'HeartbeatTimeout', 'Control ends after this much silence.', timeout);
  integer64('GevTimestampTickFrequency', 'Ticks per second.', 'TickFrequency');
  xml.command('GevTimestampControlReset', 'TimestampControl', 'Sets the clock to 0.', 1);
  xml.command('GevTimestampControlLatch', 'TimestampControl', 'Copies the clock to GevTimestampValue.', 2);
  integer64('GevTimestampValue', 'The clock when it was last latched.', 'Timestamp');
  const size: RegisterRef = { key: 'StreamPacketSize', bits: [0, 15] };
  xml.integer(
    'GevSCPSPacketSize',
    size,
    'Bytes per packet, with IP and UDP headers.',
    packetSizeLimits(setup),
  );
  xml.integer('GevSCPD', 'StreamPacketDelay', 'Ticks between stream packets.');
}
