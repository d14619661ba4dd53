import { ReplayFeature } from '../../gvsp/replay-chunk';
import { PIXEL_FORMATS } from '../../image/pixel-formats';
import { tag } from './xml-writer';
import type { XmlWriter } from './xml-writer';

/** Writes a replay's own features, and replaces those of the size and format, which its pictures decide. */
export function writeReplay(xml: XmlWriter): void {
  xml.category('ImageSizeControl');
  const tip = 'That of the latest picture of the replay.';
  xml.integer('Width', 'picture.width', tip);
  xml.integer('Height', 'picture.height', tip);
  xml.integer('OffsetX', 'picture.offsetX', tip);
  xml.integer('OffsetY', 'picture.offsetY', tip);
  const formats = Object.fromEntries(PIXEL_FORMATS.map(({ name, code }) => [name, code]));
  xml.enumeration('PixelFormat', 'picture.pixelFormat', tip, formats);

  xml.category('ReplayControl');
  xml.float(ReplayFeature.Rate, 'replayMilliHz', 'Pictures a second without a trigger.', 1000, {
    unit: 'Hz',
  });
  const forDriver = (type: string, name: string, key: string, rest = ''): string =>
    xml.node(type, name, tag('Visibility', 'Invisible') + tag('pValue', xml.register(name, key)) + rest);
  forDriver('Boolean', ReplayFeature.Paused, 'replayPaused');
  forDriver('Boolean', ReplayFeature.Chunk, 'replayChunk');
  forDriver('Command', ReplayFeature.Step, 'replayStep', tag('CommandValue', 1));
}
