import { SOURCE_CODES } from '../../signals/cross-point';
import type { Faults } from '../faults';
import { COMMAND_SOURCES } from '../gpio/gpio';
import { eventId } from '../network/message-channel';
import type { Setup } from '../options';
import { Auto, COLOURS, TestImage } from '../sensor/frame-settings';
import { CAMERA_EVENTS } from '../sensor/sensor';
import * as common from './common';
import { counted, numbered, tag } from './xml-writer';
import type { RegisterRef, XmlWriter } from './xml-writer';

const EVENT_NAMES = ['FrameTrigger', ...common.FRAME_EVENTS];

function writeEvents(xml: XmlWriter, setup: Setup): void {
  xml.category('EventControl');
  xml.selector('EventSelector', 'Selects an event.', counted(EVENT_NAMES));
  const notification: RegisterRef = { key: 'event.Trigger', by: ['EventSelector', 4] };
  xml.enumeration('EventNotification', notification, 'Whether it is sent.', common.OFF_ON);
  CAMERA_EVENTS.forEach((event, i) => {
    const [name, id] = [`Event${EVENT_NAMES[i]}`, eventId(setup, event)];
    const port = xml.node('Port', `${name}Port`, tag('EventID', id.toString(16)));
    const field = (suffix: string, tip: string, address: number, length: number): void =>
      xml.alias(name + suffix, xml.onPort(port, name + suffix, address, length, 'BigEndian'), tip);
    xml.constant(name, 'The id of the event.', id);
    field('Timestamp', 'When it happened.', 8, 8);
    field('FrameID', 'The block id of its frame.', 16, 4);
  });
}

/** The entries of TriggerSelector. The first is the one that starts a frame. */
function triggersOf(kind: Faults['xml']): string[] {
  if (kind === 'burstTrigger') return ['FrameBurstStart'];
  return kind === 'twoTriggers' ? ['FrameBurstStart', 'FrameStart'] : ['FrameStart'];
}

/** Writes the features of a camera of another make, under the standard's names or, with `vendorNames`, older ones. */
export function writeStandard(xml: XmlWriter, setup: Setup, kind: Faults['xml']): void {
  const vendorNames = kind === 'vendorNames';
  const suffix = vendorNames ? 'Abs' : '';
  common.writeImage(xml, setup, () =>
    xml.boolean('ReverseX', 'reverseX', 'Flips the picture, and with it the Bayer order.'),
  );
  xml.enumeration('TestPattern', 'testImage', 'A ramp in place of the picture.', {
    Off: TestImage.Off,
    GreyHorizontalRamp: TestImage.HorizontalRamp,
    GreyVerticalRamp: TestImage.VerticalRamp,
    GreyHorizontalRampMoving: TestImage.MovingRamp,
  });

  common.writeAcquisition(xml, setup);
  xml.boolean('AcquisitionFrameRateEnable', 'rateEnable', 'Whether the frame rate is limited.');
  xml.float(`AcquisitionFrameRate${suffix}`, 'rateMilliHz', 'The highest frame rate.', 1000, { unit: 'Hz' });
  common.writeTriggers(xml, triggersOf(kind), {
    Software: COMMAND_SOURCES.software,
    ...counted(['Line1', 'Line2'], SOURCE_CODES.optIn1),
    ...counted(['Action1', 'Action2'], COMMAND_SOURCES.action1),
  });
  xml.enumeration('ExposureAuto', 'exposureAuto', 'Lets the camera choose the exposure.', Auto);
  xml.float(`ExposureTime${suffix}`, 'exposureUs', 'How long a frame is exposed.', 1, {
    unit: 'us',
    locked: 'ExposureAutoReg',
  });

  xml.category('AnalogControl');
  const colours = setup.model === 'CB-030GE' ? COLOURS : [];
  xml.selector('GainSelector', 'Selects a colour.', counted(['All', ...colours]));
  const gain: RegisterRef = { key: 'gainAll', by: ['GainSelector', 4] };
  if (vendorNames) xml.integer('GainRaw', gain, 'In steps of 0.01 dB.');
  else xml.float('Gain', gain, "A colour's gain is added to that of All.", 100, { unit: 'dB' });
  xml.float('BlackLevel', 'blackLevel', 'The black level, on a scale to 1023.', 1);

  xml.category('DigitalIOControl');
  const outputs = counted(numbered('UserOutput', 4), SOURCE_CODES.soft0);
  common.writeLines(xml, setup, { Off: SOURCE_CODES.off, ExposureActive: SOURCE_CODES.een, ...outputs });
  common.writeUserOutputs(xml);
  writeEvents(xml, setup);
  common.writeActions(xml);
}
