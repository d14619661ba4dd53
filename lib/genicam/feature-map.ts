import { setImmediate as nextTurn } from 'node:timers/promises';
import { GigeError, about, hasCode } from '../common/errors';
import { didYouMean } from '../common/suggest';
import { show } from '../common/values';
import { accessOf } from './access';
import { Attachments } from './attachments';
import { choicesOf, infoOf, inherited, outlineOf } from './feature-info';
import type { FeatureInfo, FeatureOutline } from './feature-info';
import { Graph, STREAM_LOCK } from './description/graph';
import { operandOf, reach, typeOf } from './description/model';
import type { Description, FeatureValue, GenNode } from './description/model';
import { int64, plain, truncated } from './numbers';
import { checkOutcome, untilDone } from './outcome';
import { Reader, badNode, entryValue } from './reader';
import { Registers } from './registers';
import type { Port, RegisterAccess } from './registers';
import { Pass, Trail } from './evaluation';
import { conventionalUnit, typedValue } from './typed-value';
import { Writer } from './writer';
import { checkReadable, checkValue, checkWritable } from './checks';

export interface FeatureMapOptions {
  registerAccess?: RegisterAccess;
  /** How long a command may stay busy. */
  commandTimeoutMs?: number;
}

const COMMAND_TIMEOUT_MS = 10_000;
/** These are sent for every frame and change no setting, so they are neither polled nor followed by rereading. */
const SOFTWARE_TRIGGER = /^(TriggerSoftware|SoftwareTrigger)$/i;
const IDLE = new Map([[STREAM_LOCK, 0n]]);

/** A camera's features by name. It knows the camera only as a port. */
export class FeatureMap {
  readonly graph: Graph;
  private readonly reader: Reader;
  private readonly writer: Writer;
  private readonly attachments: Attachments;
  private readonly commandTimeoutMs: number;

  constructor(
    readonly description: Description,
    port: Port,
    { registerAccess = 'auto', commandTimeoutMs = COMMAND_TIMEOUT_MS }: FeatureMapOptions = {},
  ) {
    this.graph = new Graph(description);
    this.reader = new Reader(this.graph, new Registers(this.graph, port, registerAccess, description.legacy));
    this.writer = new Writer(this.reader);
    this.attachments = new Attachments(this.graph);
    this.commandTimeoutMs = commandTimeoutMs;
  }

  /** Whether the XML has the node. One XML may serve many models: `implements` asks the camera. */
  has(name: string): boolean {
    return this.graph.nodes.has(name);
  }

  /** Whether this camera has the feature. A category that bears the name does not count. */
  async implements(name: string): Promise<boolean> {
    if (!this.has(name) || this.node(name).kind === 'Category') return false;
    return this.using(
      name,
      async (node) => (await accessOf(this.reader, node, Trail.start())).state !== 'absent',
    );
  }

  /** Whether the feature is a selector that governs other features. */
  isSelector(name: string): boolean {
    return this.graph.selectors.governs.has(name);
  }

  /** The features of the category tree, in its order. Other nodes can be used by name too. */
  names(): string[] {
    return [...this.graph.features];
  }

  /** What the camera holds, even outside the feature's limits. `fresh` bypasses the cache. */
  get(name: string, { fresh = false } = {}): Promise<FeatureValue> {
    return this.using(name, async (node) => {
      await this.doubtingCache((trail) => checkReadable(this.reader, node, trail));
      return this.valueOf(node, Trail.start(new Pass(), fresh));
    });
  }

  /** `value` in the form in which `get` returns it, from any form in which people type it. */
  parse(name: string, value: unknown): FeatureValue {
    return typedValue(this.node(name), value, this.unitOf(name));
  }

  /** The unit that the XML states or, failing that, the one that the feature's standard name implies. */
  unitOf(name: string): string | undefined {
    return inherited(this.graph, this.node(name), 'Unit') ?? conventionalUnit(name);
  }

  /** Throws what `set` would for a value that is out of range, whether or not the feature is locked. */
  async check(name: string, value: unknown): Promise<void> {
    await this.using(name, (node) => checkValue(this.reader, node, this.parse(name, value), Trail.start()));
  }

  set(name: string, value: unknown): Promise<void> {
    return this.using(name, async (node) => {
      const typed = this.parse(name, value);
      const checked = await this.doubtingCache(async (trail) => {
        if (this.isLocalSelector(name)) trail.pass.assumed = IDLE;
        await checkWritable(this.reader, node, trail);
        return checkValue(this.reader, node, typed, trail);
      });
      const trail = Trail.start();
      if (typeof checked === 'string') await this.writer.text(node, checked, trail);
      else if (typeof checked === 'object') await this.writer.bytes(node, checked, name, trail);
      else await this.writer.number(node, checked, `${name} ${typed}`, trail);
      await checkOutcome(this.reader, node);
    });
  }

  /** Returns when the camera has finished, if the XML says how to tell. */
  execute(name: string): Promise<void> {
    return this.using(name, async (node) => {
      if (node.kind !== 'Command') {
        throw new GigeError('GIGE_BAD_ACTION', `${name} is not a command: write a value to it instead.`);
      }
      await this.doubtingCache((trail) => checkWritable(this.reader, node, trail));
      const operand = operandOf(node, 'CommandValue');
      if (!operand) throw badNode(node, 'has no CommandValue');
      const value = truncated(await this.reader.operand(node, operand, Trail.start()));
      if (SOFTWARE_TRIGGER.test(name)) return this.writer.number(node, value, name, Trail.start());
      try {
        await this.writer.number(node, value, name, Trail.start());
        await untilDone(this.reader, node, value, this.commandTimeoutMs);
        await checkOutcome(this.reader, node);
      } finally {
        // A command can change anything, and few files say so.
        this.invalidate();
      }
    });
  }

  outline(name: string): FeatureOutline {
    return outlineOf(this.graph, this.node(name));
  }

  /** With `idle`, as it would be if TLParamsLocked were 0. */
  async info(name: string, { idle = false } = {}): Promise<FeatureInfo> {
    const pass = new Pass();
    if (idle) pass.assumed = IDLE;
    return infoOf(this.reader, this.node(name), Trail.start(pass));
  }

  /** Like `info` for each, but a register that several share is read once. */
  async infos(names: string[]): Promise<FeatureInfo[]> {
    const registers = new Map<string, Buffer>();
    const infos: FeatureInfo[] = [];
    for (const name of names) {
      infos.push(await infoOf(this.reader, this.node(name), Trail.start(new Pass(registers))));
      // Many features need no register, and the heartbeat shares this thread.
      await nextTurn();
    }
    return infos;
  }

  invalidate(): void {
    this.reader.registers.clear();
  }

  async readChunks(chunks: { id: number; data: Uint8Array }[]): Promise<Record<string, FeatureValue>> {
    const attached = new Map<GenNode, Uint8Array>();
    for (const { id, data } of chunks) {
      for (const port of this.attachments.ports.chunk.get(id) ?? []) attached.set(port, data);
    }
    for (const port of this.attachments.indirect) {
      const id = await this.get(port.tags.pChunkID!).catch(() => undefined);
      const chunk = chunks.find((each) => each.id === (typeof id === 'string' ? parseInt(id, 16) : id));
      if (chunk) attached.set(port, chunk.data);
    }
    return this.readAttached(attached);
  }

  /** `bytes` is the whole event entry, with its header. */
  async readEvent(
    id: number,
    bytes: Uint8Array,
  ): Promise<{ name?: string; values: Record<string, FeatureValue> }> {
    const ports = this.attachments.ports.event.get(id) ?? [];
    const values = await this.readAttached(new Map(ports.map((port) => [port, bytes])));
    const name = this.attachments.eventName(id);
    return name === undefined ? { values } : { name, values };
  }

  private async readAttached(attached: Map<GenNode, Uint8Array>): Promise<Record<string, FeatureValue>> {
    const values = new Map<string, FeatureValue>();
    for (const node of new Set([...attached.keys()].flatMap((port) => this.attachments.featuresOn(port)))) {
      const pass = new Pass();
      pass.attached = attached;
      // One that these bytes do not hold is left out: it must not cost the frame.
      const value = await this.valueOf(node, Trail.start(pass)).catch(() => undefined);
      if (value !== undefined) values.set(node.name, value);
    }
    return Object.fromEntries(values);
  }

  /** Moving a selector that the description holds by itself does not reach the camera, so no stream can mind. */
  private isLocalSelector(name: string): boolean {
    const { graph } = this;
    if (!graph.selectors.governs.has(name)) return false;
    const targets = (each: string): string[] => [
      ...graph.holders(each),
      ...(graph.nodes.get(each)?.pValueCopy ?? []),
    ];
    return [...reach([name], targets)].every((each) => !graph.nodes.get(each)?.address);
  }

  private node(name: string): GenNode {
    const node = this.graph.nodes.get(name);
    if (node) return node;
    throw new GigeError(
      'GIGE_UNKNOWN_FEATURE',
      `there is no feature ${show(name)}.${didYouMean(name, this.graph.features)}`,
    );
  }

  /** Makes sure that an error names the feature. */
  private async using<Result>(name: string, work: (node: GenNode) => Promise<Result>): Promise<Result> {
    const node = this.node(name);
    try {
      return await work(node);
    } catch (error) {
      throw error instanceof GigeError && error.message.startsWith(`${name} `) ? error : about(name, error);
    }
  }

  /** Nothing is refused on the word of a cached limit or lock: files miss invalidators. */
  private async doubtingCache<Result>(check: (trail: Trail) => Promise<Result>): Promise<Result> {
    try {
      return await check(Trail.start());
    } catch (error) {
      if (!hasCode(error, 'GIGE_OUT_OF_RANGE', 'GIGE_LOCKED', 'GIGE_UNAVAILABLE')) throw error;
      return check(Trail.start(new Pass(), true));
    }
  }

  private async valueOf(node: GenNode, trail: Trail): Promise<FeatureValue> {
    switch (typeOf(node)) {
      case 'integer':
      case 'float':
        return plain(await this.reader.number(node, trail));
      case 'boolean':
        return Boolean(await this.reader.number(node, trail));
      case 'string':
        return this.reader.text(node, trail);
      case 'register':
        return `0x${(await this.reader.bytes(node, trail)).toString('hex')}`;
      case 'enumeration': {
        const value = truncated(await this.reader.number(node, trail));
        const entries = (node.entries ?? []).filter((entry) => int64(entryValue(entry)) === int64(value));
        // Entries for different models may share a value.
        const [usable] = entries.length > 1 ? await choicesOf(this.reader, { ...node, entries }, trail) : [];
        return usable ?? entries[0]?.name ?? plain(value);
      }
      default:
        throw new GigeError('GIGE_NOT_READABLE', `${node.name} is a ${typeOf(node)}, which has no value.`);
    }
  }
}
