// What the fault `xml` does to the description. The kinds that only change names are in standard.ts.
import { PRIVATE_FORMAT } from '../../gvsp/packets';
import type { Faults } from '../faults';
import type { Setup } from '../options';
import type { Registers } from '../registers';
import { formatsOf } from '../sensor/wire-formats';
import { BIG_ENDIAN, entriesOf, hexOf, tag } from './xml-writer';
import type { XmlWriter } from './xml-writer';

const DEPTH = 20_000;
const BOMB_BYTES = 96 << 20;

/** Applies the kinds that leave the XML well-formed. */
export function alterNodes(xml: XmlWriter, kind: Faults['xml'], registers: Registers, setup: Setup): void {
  if (kind === 'lineScan') {
    xml.category('DeviceInformation');
    const body = entriesOf({ Linescan: 1 }) + tag('Value', 1);
    xml.feature('Enumeration', 'DeviceScanType', 'The kind of sensor.', body);
  } else if (kind === 'privateFormats') {
    const entries = formatsOf(setup).map(({ name, code }) => [name, code + PRIVATE_FORMAT] as const);
    const [to, from] = [`FROM - ${hexOf(PRIVATE_FORMAT)}`, `TO + ${hexOf(PRIVATE_FORMAT)}`];
    const converter = xml.converter('IntConverter', 'PixelFormat', 'pixelFormat', to, from);
    xml.category('ImageSizeControl');
    const body = entriesOf(Object.fromEntries(entries)) + tag('pValue', converter);
    xml.feature('Enumeration', 'PixelFormat', 'How pixels are sent.', body, { locked: 'SizingLocked' });
  } else if (kind === 'unaligned') {
    for (const name of ['Width', 'Height']) {
      const { address } = registers.spec(name.toLowerCase());
      xml.memory('IntReg', name, address + 2, 2, 'RW', BIG_ENDIAN);
    }
  } else if (kind === 'formulas') {
    // Each is right only if & binds tighter than |, && tighter than ||, and division truncates.
    xml.formula('PayloadSizeFormula', '(PayloadSizeReg * 2 + 1) / 2 * 2 / 2 | 1 & 0');
    xml.node('Integer', 'PayloadSize', tag('pValue', 'PayloadSizeFormula'));
    xml.formula('WidthLimit', '1 || 0 && 0 ? WidthMax - OffsetXReg : 8');
  } else if (kind === 'odd') {
    xml.category('Oddities');
    xml.feature('Integer', 'OddToolTip', 'Black & white', tag('Value', 1));
    xml.alias('OddDangling', 'NoSuchNode', 'The node with its value does not exist.');
    xml.alias('OddFormula', xml.formula('OddKnife', '1 + ('), 'Its formula is cut short.');
    xml.feature('VendorGadget', 'OddType', 'No schema has this type.', tag('Value', 1));
  } else if (kind === 'cycle') {
    xml.category('Oddities');
    xml.alias('Chicken', 'Egg', 'It has the value of Egg.');
    xml.alias('Egg', 'Chicken', 'It has the value of Chicken.');
  } else if (kind === 'deepFormula') {
    xml.category('Oddities');
    const knife = xml.formula('DeepKnife', `${'('.repeat(DEPTH)}1${')'.repeat(DEPTH)}`);
    xml.alias('DeepFormula', knife, 'Its formula is all brackets.');
  }
}

/** Applies the kinds that test the parser. `text` is the root element. */
export function alterText(text: string, kind: Faults['xml']): string {
  const insert = (content: string): string => text.replace('<Port Name="Device"/>', (port) => port + content);
  if (kind === 'truncated') return text.slice(0, text.length >> 1);
  if (kind === 'garbage') return '\u0001<<]]>&'.repeat(1000);
  if (kind === 'deep') return insert('<Group>'.repeat(DEPTH) + '</Group>'.repeat(DEPTH));
  if (kind === 'zipBomb') return insert(' '.repeat(BOMB_BYTES));
  if (kind !== 'entities') return text;
  const entities = Array.from(
    { length: 10 },
    (_, i) => `<!ENTITY e${i} "${i ? `&e${i - 1};`.repeat(10) : 'ha'}">`,
  );
  const laugh = tag('Integer', tag('ToolTip', '&e9;') + tag('Value', 1), 'Name="Laugh"');
  return `<!DOCTYPE RegisterDescription [${entities.join('')}]>\n${insert(laugh)}`;
}
