// XML text to elements, forgiving what vendors get wrong in free text.
import { XMLParser } from 'fast-xml-parser';
import { GigeError, messageOf } from '../common/errors';
import { MAX_ELEMENTS, MAX_NESTING } from './limits';

export interface Element {
  tag: string;
  attributes: Record<string, string | undefined>;
  text: string;
  children: Element[];
}

/** Elements that hold only text, so that a bare `<` in them cannot be markup. */
const FREE_TEXT = /^(ToolTip|Description|DisplayName|DocuURL|Unit|Formula(To|From)?|Expression)$/;
const TAG =
  /<(\/?)([A-Za-z_][\w.:-]{0,99})((?:\s+[\w.:-]+\s*=\s*(?:"[^"]{0,4096}"|'[^']{0,4096}')){0,64})\s*(\/?)>/y;
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };
const MAX_STRAYS = 5000;
const MAX_CODE_POINT = 0x10ffff;

const damaged = (why: string): GigeError => new GigeError('GIGE_BAD_DESCRIPTION', `the XML ${why}.`);

/** Only XML's own entities. Those that a DOCTYPE declares are left as they are, so none can blow up. */
function unescape(text: string): string {
  return text.replace(
    /&(?:(amp|lt|gt|quot|apos)|#(\d{1,7}|x[\da-fA-F]{1,6}));/g,
    (all, name?: string, code?: string) => {
      if (name) return ENTITIES[name]!;
      return Number(`0${code}`) <= MAX_CODE_POINT ? String.fromCodePoint(Number(`0${code}`)) : all;
    },
  );
}

function rootOf(xml: string): number {
  for (const { 0: found, index } of xml.matchAll(
    /<!--[^]*?(?:-->|$)|<(?:[\w-]{1,20}:)?RegisterDescription[\s>/]/g,
  )) {
    if (!found.startsWith('<!--')) return index;
  }
  throw damaged('is not a GenICam description: it has no RegisterDescription element');
}

/**
 * Well-formed XML of the root element alone, without comments, CDATA or vendors' extensions. The parser
 * would silently misplace everything that follows a stray `<`, and has no bound on the number of elements.
 */
function tidy(xml: string, warn: (warning: string) => void): string {
  const parts: string[] = [];
  const open: string[] = [];
  let elements = 0;
  let strays = 0;
  let at = rootOf(xml);

  const skipPast = (end: string): string => {
    const [from, to] = [at, xml.indexOf(end, at)];
    at = to < 0 ? xml.length : to + end.length;
    return xml.slice(from, to);
  };
  const close = (depth: number): void => {
    while (open.length > depth) parts.push(`</${open.pop()}>`);
  };

  do {
    const next = xml.indexOf('<', at);
    if (next < 0) throw damaged(`is cut short inside <${open.at(-1)}>`);
    const text = xml.slice(at, next);
    const inText = FREE_TEXT.test(open.at(-1) ?? '');
    if (inText || text.trim()) parts.push(text);
    TAG.lastIndex = at = next;
    const [whole, closing, name = '', attributes, empty] = TAG.exec(xml) ?? [];
    const tag = name.slice(name.indexOf(':') + 1);
    if (!closing && ++elements > MAX_ELEMENTS) {
      throw new GigeError('GIGE_LIMIT', `the XML has more than the limit of ${MAX_ELEMENTS} elements.`);
    }

    if (xml.startsWith('<!--', at)) skipPast('-->');
    else if (xml.startsWith('<![CDATA[', at)) {
      parts.push(skipPast(']]>').slice('<![CDATA['.length).replaceAll('&', '&amp;').replaceAll('<', '&lt;'));
    } else if (xml.startsWith('<?', at) && !inText) skipPast('?>');
    else if (whole && closing && open.includes(tag)) {
      if (tag !== open.at(-1)) warn(`<${open.at(-1)}> is not closed before </${tag}>.`);
      close(open.lastIndexOf(tag));
      at += whole.length;
    } else if (!whole || closing || inText) {
      if (!inText) warn(`There is a stray "<" in <${open.at(-1)}>.`);
      if (open.length === 0) throw damaged('has a damaged RegisterDescription element');
      if (++strays > MAX_STRAYS) throw damaged(`has more than ${MAX_STRAYS} stray "<"`);
      parts.push('&lt;');
      at++;
    } else if (tag === 'Extension' && !empty) {
      skipPast(`</${name}`);
      skipPast('>');
    } else {
      parts.push(`<${tag}${attributes}>`);
      if (open.push(tag) > MAX_NESTING) {
        throw new GigeError('GIGE_LIMIT', `the XML is nested deeper than the limit of ${MAX_NESTING}.`);
      }
      if (empty) close(open.length - 1);
      at += whole.length;
    }
  } while (open.length > 0);
  return parts.join('');
}

/** The parser's form: the one key besides `:@` is the tag. */
type Parsed = { ':@'?: Record<string, string>; '#text'?: string } & Record<string, unknown>;

function toElement(parsed: Parsed): Element {
  const tag = Object.keys(parsed).find((key) => key !== ':@')!;
  const element: Element = { tag, attributes: {}, text: '', children: [] };
  for (const [key, value] of Object.entries(parsed[':@'] ?? {})) {
    element.attributes[key.slice(1)] = unescape(value).trim();
  }
  for (const child of parsed[tag] as Parsed[]) {
    if (child['#text'] === undefined) element.children.push(toElement(child));
    else element.text += unescape(child['#text']);
  }
  return element;
}

export function parseXml(xml: string, warn: (warning: string) => void): Element {
  const tidied = tidy(xml, warn);
  const parser = new XMLParser({
    preserveOrder: true,
    ignoreAttributes: false,
    attributeNamePrefix: '@',
    parseTagValue: false,
    processEntities: false,
    jPath: false,
  });
  try {
    return toElement((parser.parse(tidied) as Parsed[])[0]!);
  } catch (error) {
    throw damaged(`cannot be parsed: ${messageOf(error)}`);
  }
}
