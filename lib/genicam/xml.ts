// XML text to elements, forgiving what vendors get wrong in free text. A general XML parser either refuses
// a file for one bare `<` in a tooltip, or silently misplaces every feature after it.
import { GigeError } from '../common/errors';
import { MAX_ELEMENTS, MAX_NESTING, MAX_STRAYS } from './limits';

export interface Element {
  tag: string;
  attributes: Record<string, string | undefined>;
  text: string;
  children: Element[];
}

/** Elements that hold only text, so that a bare `<` in them cannot be markup. */
const FREE_TEXT = new Set(
  'ToolTip Description DisplayName DocuURL Unit Formula FormulaTo FormulaFrom Expression'.split(' '),
);
const TAG =
  /<(\/?)([A-Za-z_][\w.:-]{0,99})((?:\s+[\w.:-]+\s*=\s*(?:"[^"]{0,4096}"|'[^']{0,4096}')){0,64})\s*(\/?)>/y;
const ATTRIBUTE = /([\w.:-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g;
const NO_ATTRIBUTES = Object.freeze({});
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

const MAX_CODE_POINT = 0x10ffff;

const damaged = (why: string): GigeError => new GigeError('GIGE_BAD_DESCRIPTION', `the XML ${why}.`);

const beyond = (why: string): GigeError => new GigeError('GIGE_LIMIT', `the XML ${why}.`);

/** Only XML's own entities. Those that a DOCTYPE declares are left as they are, so none can blow up. */
function unescape(text: string): string {
  if (!text.includes('&')) return text;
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

function attributesOf(text: string): Element['attributes'] {
  if (!text) return NO_ATTRIBUTES;
  const attributes: Element['attributes'] = {};
  for (const [, name, double, single] of text.matchAll(ATTRIBUTE))
    attributes[name!] = unescape(double ?? single!).trim();
  return attributes;
}

/** The root element, without vendors' extensions. Whatever surrounds it, a DOCTYPE included, is not read. */
export function parseXml(xml: string, warn: (warning: string) => void): Element {
  const outside: Element = { tag: '', attributes: NO_ATTRIBUTES, text: '', children: [] };
  const open = [outside];
  let elements = 0;
  let strays = 0;
  let at = rootOf(xml);

  const skipPast = (end: string): string => {
    const [from, to] = [at, xml.indexOf(end, at)];
    at = to < 0 ? xml.length : to + end.length;
    return xml.slice(from, to);
  };

  do {
    const parent = open.at(-1)!;
    const next = xml.indexOf('<', at);
    if (next < 0) throw damaged(`is cut short inside <${parent.tag}>`);
    if (parent.children.length === 0) parent.text += unescape(xml.slice(at, next));
    TAG.lastIndex = at = next;
    const match = TAG.exec(xml);
    const name = match?.[2] ?? '';
    const tag = name.slice(name.indexOf(':') + 1);
    const closes = match?.[1] ? open.findLastIndex((element) => element.tag === tag) : -1;

    if (closes > 0) {
      if (tag !== parent.tag) warn(`<${parent.tag}> is not closed before </${tag}>.`);
      open.length = closes;
      at = TAG.lastIndex;
    } else if (match && !match[1] && !FREE_TEXT.has(parent.tag)) {
      if (++elements > MAX_ELEMENTS) throw beyond(`has more than the limit of ${MAX_ELEMENTS} elements`);
      if (open.length > MAX_NESTING) throw beyond(`is nested deeper than the limit of ${MAX_NESTING}`);
      at = TAG.lastIndex;
      const isEmpty = Boolean(match[4]);
      if (tag !== 'Extension') {
        const element = { tag, attributes: attributesOf(match[3]!), text: '', children: [] };
        parent.children.push(element);
        if (!isEmpty) open.push(element);
      } else if (!isEmpty) {
        skipPast(`</${name}`);
        skipPast('>');
      }
    } else if (xml.startsWith('<!--', at)) skipPast('-->');
    else if (xml.startsWith('<![CDATA[', at)) parent.text += skipPast(']]>').slice('<![CDATA['.length);
    else if (xml.startsWith('<?', at) && !FREE_TEXT.has(parent.tag)) skipPast('?>');
    else {
      if (parent === outside) throw damaged('has a damaged RegisterDescription element');
      if (++strays > MAX_STRAYS) throw beyond(`has more than the limit of ${MAX_STRAYS} stray "<"`);
      if (!FREE_TEXT.has(parent.tag)) warn(`There is a stray "<" in <${parent.tag}>.`);
      parent.text += xml[at++];
    }
  } while (open.length > 1);
  return outside.children[0]!;
}
