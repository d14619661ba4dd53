// The features of a camera of another make, under the standard's names.
import { SOURCE_CODES } from '../../signals/cross-point';
import type { Faults } from '../faults';
import { COMMAND_SOURCES } from '../gpio/gpio';
import { CAMERA_EVENTS, eventId } from '../network/message-channel';
import type { Setup } from '../options';
import { Auto, COLOURS, TestImage } from '../sensor/frame-settings';
import * as common from './common';
import { counted, numbered, tag } from './writer';
import type { XmlWriter } from './writer';

const EVENT_NAMES = [
  'FrameTrigger',
  'ExposureStart',
  'ExposureEnd',
  'FrameTransferStart',
  'FrameTransferEnd',
];

function writeEvents(xml: XmlWriter, setup: Setup): void {
  xml.category('EventControl');
  xml.selector('EventSelector', 'The event that EventNotification is about.', counted(EVENT_NAMES));
  xml.enumeration(
    'EventNotification',
    { key: 'event.Trigger', by: ['EventSelector', 4] },
    'Whether it is sent.',
    common.OFF_ON,
  );
  CAMERA_EVENTS.forEach((event, i) => {
    const [name, id] = [`Event${EVENT_NAMES[i]}`, eventId(setup, event)];
    const port = xml.node('Port', `${name}Port`, tag('EventID', id.toString(16)));
    const field = (suffix: string, tip: string, address: number, length: number): void =>
      xml.feature(
        'Integer',
        name + suffix,
        tip,
        tag('pValue', xml.onPort(port, name + suffix, address, length, 'BigEndian')),
      );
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

/** With `vendorNames` the times have the Abs names that many makers still use. */
export function writeStandard(xml: XmlWriter, setup: Setup, kind: Faults['xml']): void {
  const vendorNames = kind === 'vendorNames';
  const suffix = vendorNames ? 'Abs' : '';
  common.writeImage(xml, setup, () =>
    xml.boolean('ReverseX', 'reverseX', 'Flips the picture, and with it the Bayer order.'),
  );
  xml.enumeration('TestPattern', 'testImage', 'A ramp in place of the picture.', {
    Off: TestImage.Off,
    ...counted(
      ['GreyHorizontalRamp', 'GreyVerticalRamp', 'GreyHorizontalRampMoving'],
      TestImage.HorizontalRamp,
    ),
  });

  common.writeAcquisition(xml, setup);
  xml.boolean('AcquisitionFrameRateEnable', 'rateEnable', 'Whether the frame rate is limited.');
  xml.float(`AcquisitionFrameRate${suffix}`, 'rateMilliHz', 'The limit of the frame rate.', 1000, {
    unit: 'Hz',
  });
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
  xml.selector(
    'GainSelector',
    'The colour that the gain is about.',
    counted(setup.model === 'CB-030GE' ? ['All', ...COLOURS] : ['All']),
  );
  if (vendorNames)
    xml.integer('GainRaw', { key: 'gainAll', by: ['GainSelector', 4] }, 'In steps of 0.01 dB.');
  else
    xml.float(
      'Gain',
      { key: 'gainAll', by: ['GainSelector', 4] },
      'That of a colour adds to that of All.',
      100,
      { unit: 'dB' },
    );
  xml.float('BlackLevel', 'blackLevel', 'The level of black, of 1023.', 1);

  xml.category('DigitalIOControl');
  const outputs = counted(numbered('UserOutput', 4), SOURCE_CODES.soft0);
  common.writeLines(xml, setup, { Off: SOURCE_CODES.off, ExposureActive: SOURCE_CODES.een, ...outputs });
  common.writeUserOutputs(xml);
  writeEvents(xml, setup);
  common.writeActions(xml);
}
