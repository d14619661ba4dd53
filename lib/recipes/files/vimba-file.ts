// The XML files in which Allied Vision's Vimba and Vimba X save a camera's settings.
import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { messageOf } from '../../common/errors';
import type { SettingsFile } from './entries';
import type { Key } from '../keys';
import { badLine } from './recipe-source';

interface XmlElement {
  tag: string;
  attributes: Record<string, string | undefined>;
  children: XmlElement[];
  text: string;
  line: number;
}

/** As fast-xml-parser gives it: the tag's name is the key of its children. */
type ParsedNode = Record<string | symbol, unknown>;

/** The element with the camera's own features, in Vimba X, in Vimba, and in Vimba 1's example programs. */
const CAMERA_ELEMENTS = ['RemoteDevice', 'CameraSettings', 'Settings'];
const WRAPPERS = ['ModuleSettings', 'CameraInfo'];
/** The options of the tool, and the names of the features that it did not save. */
const WITHOUT_VALUES = ['SettingsStruct', 'IgnoredFeatures', 'IgnoredFeature'];
const VALUE_ELEMENTS = ['Feature', 'Integer', 'Float', 'Enumeration', 'Boolean', 'String'];
const GROUPS = ['FeatureGroup', 'SelectorGroup', 'Selector'];
/** Vimba writes two top-level elements, so one is put around them. */
const ROOT = 'file';
/** The validator quotes the text at fault, however long. */
const MAX_CAUSE_LENGTH = 200;

function parseElements(xml: string): XmlElement[] {
  const body = xml
    .replace(/\r\n?/g, '\n')
    .replace(/^\s*<\?xml[^>]*>/, (declaration) => declaration.replace(/./g, ' '));
  const text = `<${ROOT}>${body}</${ROOT}>`;
  const lineBreaks = [...text.matchAll(/\n/g)].map(({ index }) => index);
  const doctype = text.search(/<!DOCTYPE/i);
  // Elements are visited in the order of the text.
  let line = 1;
  const lineAt = (index: number): number => {
    while (line <= lineBreaks.length && lineBreaks[line - 1]! < index) line++;
    return line;
  };
  if (doctype >= 0) throw badLine(lineAt(doctype), 'it has a DOCTYPE, which no settings file of Vimba has.');

  const validity = XMLValidator.validate(text);
  if (validity !== true) {
    const { msg, line: faultLine } = validity.err;
    const isCutShort = msg.includes(`'${ROOT}'`) || msg.includes(`"${ROOT}"`);
    if (isCutShort)
      throw badLine(lineAt(text.trimEnd().length), 'the XML is cut short, or its tags do not pair up.');
    throw badLine(faultLine, `the XML is damaged: ${msg.slice(0, MAX_CAUSE_LENGTH)}`);
  }

  const elementsOf = (nodes: ParsedNode[]): XmlElement[] =>
    nodes.flatMap((node) => {
      const tag = Object.keys(node).find((key) => key !== ':@')!;
      if (/^[#?]/.test(tag)) return [];
      const content = node[tag] as ParsedNode[];
      const { startIndex } = node[XMLParser.getMetaDataSymbol() as symbol] as { startIndex: number };
      return {
        tag,
        attributes: (node[':@'] ?? {}) as XmlElement['attributes'],
        line: lineAt(startIndex),
        text: content.map((child) => (child['#text'] as string | undefined) ?? '').join(''),
        children: elementsOf(content),
      };
    });
  const parser = new XMLParser({
    preserveOrder: true,
    captureMetaData: true,
    ignoreAttributes: false,
    attributeNamePrefix: '',
    parseTagValue: false,
    htmlEntities: true,
  });
  try {
    return elementsOf(parser.parse(text) as ParsedNode[])[0]!.children;
  } catch (error) {
    throw badLine(line, `the XML cannot be read: ${messageOf(error)}`);
  }
}

function attribute({ tag, attributes, line }: XmlElement, name: string): string {
  const value = attributes[name];
  if (value) return value;
  throw badLine(line, `<${tag}> has no ${name}.`);
}

function addValue(file: SettingsFile, element: XmlElement, key: Key): void {
  const { Type = element.tag, Access, Value = element.text } = element.attributes;
  if (Type === 'Command') file.passedOver.push({ name: key.name, kind: 'commands' });
  else if (Access === 'R' || Access === 'None')
    file.passedOver.push({ name: key.name, kind: 'read-only values' });
  // Vimba writes floats in the PC's locale, and without a separator between thousands.
  else
    file.entries.push({
      ...key,
      value: Type === 'Float' ? Value.replace(',', '.') : Value,
      line: element.line,
    });
}

/** Adds the values below `parent`, each under the selectors of the groups that it is in. */
function addFeatures(file: SettingsFile, parent: XmlElement, qualifiers: Key['qualifiers']): void {
  for (const element of parent.children) {
    const { tag, attributes, line } = element;
    if (VALUE_ELEMENTS.includes(tag)) {
      addValue(file, element, { name: attribute(element, 'Name'), qualifiers });
    } else if (tag === 'SelectorCombination') {
      const entry = { selector: attribute(parent, 'Name'), value: attribute(element, 'Entry') };
      addValue(file, element, { name: attribute(element, 'Feature'), qualifiers: [...qualifiers, entry] });
    } else if (tag === 'SelectorGroup' && (attributes.Name ?? attributes.Value) !== undefined) {
      const entry = { selector: attribute(element, 'Name'), value: attribute(element, 'Value') };
      addFeatures(file, element, [...qualifiers, entry]);
    } else if (GROUPS.includes(tag)) addFeatures(file, element, qualifiers);
    else if (tag.startsWith('LUT')) file.passedOver.push({ name: tag, kind: 'other sections' });
    else if (!WITHOUT_VALUES.includes(tag))
      throw badLine(line, `<${tag}> is no element of a Vimba settings file.`);
  }
}

const unwrapped = (elements: XmlElement[]): XmlElement[] =>
  elements.flatMap((element) => (WRAPPERS.includes(element.tag) ? unwrapped(element.children) : element));

/** Reads the camera's features. Vimba X also saves the modules of its driver, which are passed over. */
export function parseVimbaFile(xml: string): SettingsFile {
  const elements = parseElements(xml);
  const modules = unwrapped(elements).filter(({ tag }) => !WITHOUT_VALUES.includes(tag));
  const [camera, second] = modules.filter(
    ({ tag, children }) => CAMERA_ELEMENTS.includes(tag) && children.length > 0,
  );
  if (second)
    throw badLine(second.line, 'it holds the settings of a second camera. Save one camera to a file.');
  if (!camera) {
    const { tag = '', line = 1 } = elements[0] ?? {};
    if (tag === 'RegisterDescription')
      throw badLine(line, "it is a camera's GenICam description, which belongs in the option xmlFile.");
    throw badLine(line, `it is XML, but <${tag}> holds no camera settings of Vimba or Vimba X.`);
  }
  const others = modules.filter((module) => module !== camera);
  const file: SettingsFile = {
    entries: [],
    isSaved: true,
    passedOver: others.map(({ tag }) => ({ name: tag, kind: 'other sections' })),
  };
  addFeatures(file, camera, []);
  return file;
}
