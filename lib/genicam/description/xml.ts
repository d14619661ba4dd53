// Reads a description's XML with fast-xml-parser, after repairing the mistakes that vendors make in it.
import { XMLParser } from 'fast-xml-parser';
import { GigeError } from '../../common/errors';
import { MAX_ELEMENTS, MAX_NESTING, MAX_STRAYS, MAX_TEXT_LENGTH, overLimit } from '../limits';

/** An XML element, without its namespace prefix. */
export interface Element {
  tag: string;
  attributes: Record<string, string | undefined>;
  text: string;
  children: Element[];
}

/** As fast-xml-parser gives it: the tag's name is the key of its children. */
type ParsedNode = Record<string, ParsedNode[]> & { '#text'?: string; ':@'?: Element['attributes'] };

/** Elements that hold only text, so that a `<` in them is never markup. */
const FREE_TEXT = /^(ToolTip|Description|DisplayName|DocuURL|Unit|Formula(To|From)?|Expression)$/;
const ROOT = /<!--[^]*?(?:-->|$)|<(?:[\w-]{1,20}:)?RegisterDescription[\s>/]/g;
const SPACE = String.raw`\s{0,4096}`;
const ATTRIBUTE = String.raw`\s${SPACE}[\w.:-]{1,100}${SPACE}=${SPACE}(?:"[^"]{0,4096}"|'[^']{0,4096}')`;
const TAG = String.raw`<(/?)([\w.-]{1,20}:)?([A-Za-z_][\w.:-]{0,99})((?:${ATTRIBUTE}){0,64})${SPACE}(/?)>`;
/** Text, a tag, a comment, CDATA, a processing instruction, or a stray `<`. */
const TOKEN = String.raw`[^<]+|${TAG}|<!--[^]*?(?:-->|$)|<!\[CDATA\[[^]*?(?:\]\]>|$)|<\?[^<]*?\?>|<`;

/** The parser would refuse the whole file for such a name. */
const safeName = (name: string): string => name.replace(/^(constructor|prototype|__proto__)$/, '_$1');

const parser = new XMLParser({
  preserveOrder: true,
  ignoreAttributes: false,
  attributeNamePrefix: '',
  attributeValueProcessor: (_, value) => value.trim(),
  transformAttributeName: safeName,
  parseTagValue: false,
  trimValues: false,
  jPath: false,
  // Given as a table, it also has character references decoded.
  htmlEntities: { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" } as never,
});

const damaged = (why: string): GigeError => new GigeError('GIGE_BAD_DESCRIPTION', `the XML ${why}.`);

function findRoot(xml: string): number {
  for (const { 0: found, index } of xml.matchAll(ROOT)) if (!found.startsWith('<!--')) return index;
  throw damaged('is not a GenICam description: it has no RegisterDescription element');
}

/**
 * Returns the root element as well-formed XML within the limits, with no comments, prefixes or extensions.
 * The parser does not match closing tags by name, so one wrong tag would misplace every feature after it.
 */
function repair(xml: string, warn: (warning: string) => void): string {
  const tokens = new RegExp(TOKEN, 'y');
  tokens.lastIndex = findRoot(xml);
  const output: string[] = [];
  const open: string[] = [];
  let elements = 0;
  let strays = 0;
  /** Undefined once the open element has a child: text between elements means nothing. */
  let textLength: number | undefined;

  const addText = (text: string): void => {
    if (textLength === undefined) return;
    textLength += text.length;
    if (textLength > MAX_TEXT_LENGTH)
      throw overLimit('the XML has a text longer than', MAX_TEXT_LENGTH, 'characters');
    output.push(text);
  };

  do {
    const parent = open.at(-1) ?? '';
    const [token, closing, prefix = '', name, attributes, selfClosing] = tokens.exec(xml) ?? [];
    if (token === undefined) throw damaged(`is cut short inside <${parent}>`);
    const tag = name && safeName(name);

    if (!token.startsWith('<')) {
      addText(token);
    } else if (tag && closing && open.includes(tag)) {
      if (tag !== parent) warn(`<${parent}> is not closed before </${tag}>.`);
      for (const each of open.splice(open.lastIndexOf(tag)).reverse()) output.push(`</${each}>`);
      textLength = undefined;
    } else if (token.startsWith('<![') || (tag && !closing && !FREE_TEXT.test(parent))) {
      if (++elements > MAX_ELEMENTS) throw overLimit('the XML has more than', MAX_ELEMENTS, 'elements');
      if (open.length >= MAX_NESTING) throw overLimit('the XML is nested deeper than', MAX_NESTING);
      if (!tag) {
        addText(token);
      } else if (tag !== 'Extension') {
        output.push(`<${tag}${attributes}${selfClosing}>`);
        if (!selfClosing) open.push(tag);
        textLength = selfClosing ? undefined : 0;
      } else if (!selfClosing) {
        const end = xml.indexOf(`</${prefix}Extension`, tokens.lastIndex);
        tokens.lastIndex = (end >= 0 && xml.indexOf('>', end) + 1) || xml.length;
      }
    } else if (!token.startsWith('<!--') && (!token.startsWith('<?') || FREE_TEXT.test(parent))) {
      if (!parent) throw damaged('has a damaged RegisterDescription element');
      if (++strays > MAX_STRAYS) throw overLimit('the XML has more than', MAX_STRAYS, 'stray "<"');
      if (!FREE_TEXT.test(parent)) warn(`There is a stray "<" in <${parent}>.`);
      addText('&lt;');
      tokens.lastIndex -= token.length - 1;
    }
  } while (open.length > 0);
  return output.join('');
}

function toElement(node: ParsedNode): Element {
  const tag = Object.keys(node).find((key) => key !== ':@')!;
  const text = node[tag]!.map((child) => child['#text'] ?? '').join('');
  const children = node[tag]!.filter((child) => !('#text' in child)).map(toElement);
  return { tag, attributes: node[':@'] ?? {}, text, children };
}

/** Returns the root element. A DOCTYPE before it is never read, so none of its entities can be expanded. */
export function parseXml(xml: string, warn: (warning: string) => void): Element {
  const [root] = parser.parse(repair(xml, warn)) as [ParsedNode];
  return toElement(root);
}
