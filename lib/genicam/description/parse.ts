// Builds the nodes of a description from its XML. Only a file that is unusable as a whole is refused.
import { GigeError } from '../../common/errors';
import { xmlTextOf } from './file';
import { MAX_ELEMENTS, overLimit } from '../limits';
import { NODE_TYPES, inputsOf, isRegister } from './model';
import type { Description, GenNode, NodeKind, Operand } from './model';
import { parseXml } from './xml';
import type { Element } from './xml';

const MAX_WARNINGS = 100;
const CONDITIONS = ['pIsImplemented', 'pIsAvailable', 'pIsLocked', 'pMin', 'pMax', 'pInc', 'pCommandValue'];

class Builder {
  readonly nodes = new Map<string, GenNode>();
  readonly warnings: string[] = [];
  private readonly texts = new Map<string, string>();
  private copies = 0;

  readonly warn = (warning: string): void => {
    if (this.warnings.length < MAX_WARNINGS) this.warnings.push(this.intern(warning));
    else this.warnings[MAX_WARNINGS] = 'There are more warnings, which are left out.';
  };

  addAll(parent: Element): void {
    for (const element of parent.children) {
      const { tag, attributes } = element;
      if (tag === 'Group') this.addAll(element);
      else if (tag === 'StructReg') this.addStruct(element);
      else if (!Object.hasOwn(NODE_TYPES, tag)) {
        this.warn(`${attributes.Name ?? 'A node'} is left out: <${tag}> is not a known kind of node.`);
      } else if (!attributes.Name) this.warn(`A <${tag}> without a name is left out.`);
      else this.add(this.build(tag as NodeKind, attributes.Name, element.children));
    }
  }

  checkReferences(): void {
    for (const node of this.nodes.values()) {
      const conditions = [node, ...(node.entries ?? [])].flatMap(({ tags }) =>
        CONDITIONS.map((tag) => tags[tag]),
      );
      for (const name of new Set([...inputsOf(node), ...conditions, ...(node.pFeature ?? [])])) {
        if (name !== undefined && !this.nodes.has(name)) {
          this.warn(`${node.name} refers to ${name}, which does not exist.`);
        }
      }
    }
  }

  /** Stores each distinct text once, as a copy: a slice would keep the whole file in memory. */
  intern(text: string): string {
    let kept = this.texts.get(text);
    if (kept === undefined) {
      kept = Buffer.from(text).toString();
      this.texts.set(kept, kept);
    }
    return kept;
  }

  private add(node: GenNode): void {
    if (this.nodes.has(node.name)) this.warn(`${node.name} is defined twice; the first one counts.`);
    else this.nodes.set(node.name, node);
  }

  private addStruct({ children }: Element): void {
    const shared = children.filter(({ tag }) => tag !== 'StructEntry');
    for (const { tag, attributes, children: own } of children) {
      if (tag !== 'StructEntry' || !attributes.Name) continue;
      this.countCopies(shared.length);
      // The entry's own tags come last, and so win.
      this.add(this.build('MaskedIntReg', attributes.Name, [...shared, ...own]));
    }
  }

  /** Each entry of a StructReg gets a copy of the shared elements, so their number multiplies. */
  private countCopies(count: number): void {
    this.copies += count;
    if (this.copies > MAX_ELEMENTS) throw overLimit('the XML unfolds to more than', MAX_ELEMENTS, 'elements');
  }

  private build(kind: NodeKind, name: string, children: Element[]): GenNode {
    const node: GenNode = { kind, name: this.intern(name), tags: {} };
    for (const child of children) this.addChild(node, child);
    return node;
  }

  private addChild(node: GenNode, { tag, attributes, children, text: rawText }: Element): void {
    const text = this.intern(rawText.trim());
    const operand: Operand = tag.startsWith('p') ? { node: text } : { literal: text };
    switch (tag) {
      case 'pFeature':
      case 'pSelected':
      case 'pInvalidator':
      case 'pValueCopy':
        (node[tag] ??= []).push(text);
        break;
      case 'EnumEntry':
        if (attributes.Name) {
          const entry = this.build(tag, attributes.Name, children);
          entry.name = entry.tags.Symbolic ?? entry.name;
          (node.entries ??= []).push(entry);
        }
        break;
      case 'Address':
      case 'pAddress':
        (node.address ??= []).push({ term: operand });
        break;
      case 'IntSwissKnife': {
        const inline = this.build(tag, `${node.name} address ${node.address?.length ?? 0}`, children);
        this.countCopies(children.length);
        inline.tags.Visibility = 'Invisible';
        this.add(inline);
        (node.address ??= []).push({ term: { node: inline.name } });
        break;
      }
      case 'ValueIndexed':
      case 'pValueIndexed':
        (node.indexed ??= []).push({ index: this.intern(attributes.Index ?? ''), value: operand });
        break;
      case 'pVariable':
      case 'Constant':
      case 'Expression': {
        const symbol = tag === 'pVariable' ? { node: text } : { formula: text };
        (node.symbols ??= new Map()).set(this.intern(attributes.Name ?? ''), symbol);
        break;
      }
      default:
        if (tag === 'pIndex' && isRegister(node)) {
          (node.address ??= []).push({ term: operand, stride: this.strideOf(attributes) });
        } else if (text || tag === 'Value') node.tags[tag] = text;
    }
  }

  private strideOf({ Offset, pOffset }: Element['attributes']): Operand | 'length' {
    if (pOffset) return { node: this.intern(pOffset) };
    return Offset ? { literal: this.intern(Offset) } : 'length';
  }
}

/** Reads a camera's GenICam file, plain or zipped. */
export function parseDescription(bytes: Uint8Array): Description {
  const builder = new Builder();
  const root = parseXml(xmlTextOf(bytes), builder.warn);
  builder.addAll(root);
  if (builder.nodes.size === 0) throw new GigeError('GIGE_BAD_DESCRIPTION', 'the XML describes no feature.');
  builder.checkReferences();
  const { VendorName = '', ModelName = '', SchemaMajorVersion = 1, SchemaMinorVersion = 0 } = root.attributes;
  return {
    vendor: builder.intern(VendorName),
    model: builder.intern(ModelName),
    isSchema10: Number(SchemaMajorVersion) <= 1 && Number(SchemaMinorVersion) < 1,
    nodes: builder.nodes,
    warnings: builder.warnings,
  };
}
