// Reads a description's XML with fast-xml-parser, after repairing the mistakes that vendors make in it.
import { XMLParser } from 'fast-xml-parser';
import { GigeError, messageOf } from '../../common/errors';
import { MAX_ELEMENTS, MAX_NESTING, MAX_STRAYS } from '../limits';
import { NODE_TYPES } from './model';

/** An XML element, without its namespace prefix. */
export interface Element {
  tag: string;
  attributes: Record<string, string | undefined>;
  text: string;
  children: Element[];
}

/** As fast-xml-parser gives it: the tag's name is the key of its children. */
type ParsedNode = Record<string, ParsedNode[]> & { '#text'?: string; ':@'?: Element['attributes'] };
type Warn = (warning: string) => void;

const PREFIX = String.raw`(?:[\w-]{1,20}:)?`;
const ATTRIBUTES = String.raw`(?:\s+[\w.:-]+\s*=\s*(?:"[^"]{0,4096}"|'[^']{0,4096}')){0,64}\s*`;
const NAME = String.raw`[A-Za-z_][\w.:-]{0,99}`;
/** Elements that hold only text, so that a `<` in them is never markup. */
const FREE_TEXT = 'ToolTip|Description|DisplayName|DocuURL|Unit|Formula|FormulaTo|FormulaFrom|Expression';
const NODES = [...Object.keys(NODE_TYPES), 'StructEntry', 'StructReg', 'Group', 'RegisterDescription'].join(
  '|',
);
const VERBATIM = String.raw`<!--[^]*?(?:-->|$)|<!\[CDATA\[[^]*?(?:\]\]>|$)`;

/** What must be passed over or repaired. The parser would misplace every element after such a mistake. */
const IRREGULAR = new RegExp(
  [
    VERBATIM,
    String.raw`(?<extension><${PREFIX}Extension${ATTRIBUTES}(?:/>|>[^]*?(?:</${PREFIX}Extension\s*>|$)))`,
    String.raw`<(?<tag>${PREFIX}(?:${FREE_TEXT}))(?<attributes>${ATTRIBUTES})>(?<text>[^]*?)` +
      String.raw`(?:(?<end></\k<tag>\s*>)|(?=</${PREFIX}(?:${NODES})\s*>|$))`,
    String.raw`<(?<unclosed>${NAME})${ATTRIBUTES}>[^<]*(?=</(?!\k<unclosed>\s*>)${PREFIX}(?:${NODES})\s*>)`,
    String.raw`(?<stray><)(?!${NAME}${ATTRIBUTES}/?>|/${NAME}\s*>|\?[^<>]{0,4096}\?>)`,
  ].join('|'),
  'g',
);
const STRAY_IN_TEXT = new RegExp(`${VERBATIM}|<`, 'g');
const ROOT_START = new RegExp(String.raw`<!--[^]*?(?:-->|$)|<${PREFIX}RegisterDescription[\s>/]`, 'g');
const ROOT_END = new RegExp(String.raw`</${PREFIX}RegisterDescription\s*>`);

const damaged = (why: string): GigeError => new GigeError('GIGE_BAD_DESCRIPTION', `the XML ${why}.`);
const overLimit = (why: string): GigeError => new GigeError('GIGE_LIMIT', `the XML ${why}.`);

/** A DOCTYPE before the root is cut off, so none of its entities can be expanded. */
function fromRoot(xml: string): string {
  for (const { 0: found, index } of xml.matchAll(ROOT_START))
    if (!found.startsWith('<!--')) return xml.slice(index);
  throw damaged('is not a GenICam description: it has no RegisterDescription element');
}

function repair(xml: string, warn: Warn): string {
  let strays = 0;
  const escapeStray = (found: string): string => {
    if (found !== '<') return found;
    if (++strays > MAX_STRAYS) throw overLimit(`has more than the limit of ${MAX_STRAYS} stray "<"`);
    return '&lt;';
  };
  return xml.replace(IRREGULAR, (found: string, ...rest: unknown[]) => {
    const { extension, tag, attributes, text, end, unclosed, stray } = rest.at(-1) as Partial<
      Record<string, string>
    >;
    const warnUnclosed = (name: string): void => {
      const after = (rest.at(-3) as number) + found.length;
      warn(`<${name}> is not closed before ${/^[^>]*>?/.exec(xml.slice(after, after + 100))![0]}.`);
    };
    if (extension || found.startsWith('<!--')) return '';
    if (unclosed) {
      warnUnclosed(unclosed);
      return `${found}</${unclosed}>`;
    }
    if (tag && !end) warnUnclosed(tag);
    if (tag) return `<${tag}${attributes}>${text!.replace(STRAY_IN_TEXT, escapeStray)}</${tag}>`;
    if (stray) warn('There is a stray "<" outside any text.');
    return escapeStray(found);
  });
}

function toElements(nodes: ParsedNode[]): Element[] {
  return nodes.flatMap((node) => {
    const tag = Object.keys(node).find((key) => key !== ':@')!;
    if (tag === '#text') return [];
    const text = node[tag]!.map((child) => child['#text'] ?? '').join('');
    return { tag, attributes: node[':@'] ?? {}, text, children: toElements(node[tag]!) };
  });
}

/** The root element, without vendors' extensions. Whatever surrounds it is not read. */
export function parseXml(xml: string, warn: Warn): Element {
  const repaired = repair(fromRoot(xml), warn);
  const end = repaired.search(ROOT_END);
  if (end < 0) throw damaged('is cut short: RegisterDescription is not closed');
  let elements = 0;
  const parser = new XMLParser({
    preserveOrder: true,
    ignoreAttributes: false,
    attributeNamePrefix: '',
    attributeValueProcessor: (_, value) => value.trim(),
    removeNSPrefix: true,
    ignorePiTags: true,
    parseTagValue: false,
    trimValues: false,
    jPath: false,
    // Given as a table, it also has character references decoded.
    htmlEntities: { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" } as never,
    maxNestedTags: MAX_NESTING,
    updateTag(tag) {
      if (++elements > MAX_ELEMENTS) throw overLimit(`has more than the limit of ${MAX_ELEMENTS} elements`);
      return tag;
    },
  });
  try {
    const [root, ...outside] = toElements(parser.parse(repaired.slice(0, end)) as ParsedNode[]);
    if (root?.tag !== 'RegisterDescription') throw damaged('has a damaged RegisterDescription element');
    if (outside.length > 0)
      warn(`There is a closing tag too many before ${outside[0]!.attributes.Name ?? 'a node'}.`);
    return { ...root, children: [...root.children, ...outside] };
  } catch (error) {
    if (error instanceof GigeError) throw error;
    if (/nested/.test(messageOf(error))) throw overLimit(`is nested deeper than the limit of ${MAX_NESTING}`);
    throw damaged(`cannot be read: ${messageOf(error).slice(0, 200).replace(/\.$/, '')}`);
  }
}
