import { setImmediate as nextTurn } from 'node:timers/promises';
import { GigeError, about, hasCode } from '../common/errors';
import { didYouMean } from '../common/suggest';
import { show } from '../common/values';
import { ChunkAndEventPorts } from './chunks-and-events';
import { infoOf, inheritedTag, outlineOf } from './feature-info';
import type { FeatureInfo, FeatureOutline } from './feature-info';
import { NodeGraph, STREAM_LOCK } from './description/graph';
import { operandOf, reachableFrom, typeOf } from './description/model';
import type { Description, FeatureValue, GenNode } from './description/model';
import { Selectors } from './description/selectors';
import { int64, toJsonNumber, truncated } from './numbers';
import { checkErrorReport, waitUntilDone } from './completion';
import { Reader, badNode, entryValue } from './reader';
import { Registers } from './registers';
import type { Port, RegisterAccess } from './registers';
import { EvalContext } from './eval-context';
import { conventionalUnit, typedValue } from './typed-value';
import { Writer } from './writer';
import { FeatureChecks } from './checks';

interface FeatureMapOptions {
  registerAccess?: RegisterAccess;
  /** How long a command may stay busy. */
  commandTimeoutMs?: number;
}

type FeatureValues = Record<string, FeatureValue>;

const COMMAND_TIMEOUT_MS = 10_000;
/** These are sent for every frame and change no setting, so they are not polled and keep the cache. */
const SOFTWARE_TRIGGER = /^(TriggerSoftware|SoftwareTrigger)$/i;
const NOT_STREAMING = { overrides: new Map([[STREAM_LOCK, 0n]]) };

/** Reads, writes and executes a camera's features by name, through a memory port. */
export class FeatureMap {
  readonly graph: NodeGraph;
  private readonly selectors: Selectors;
  private readonly reader: Reader;
  private readonly writer: Writer;
  private readonly dataPorts: ChunkAndEventPorts;
  private readonly commandTimeoutMs: number;

  constructor(
    readonly description: Description,
    port: Port,
    { registerAccess = 'auto', commandTimeoutMs = COMMAND_TIMEOUT_MS }: FeatureMapOptions = {},
  ) {
    this.graph = new NodeGraph(description);
    this.selectors = new Selectors(this.graph);
    const registers = new Registers(this.graph, this.selectors, port, registerAccess, description.isSchema10);
    this.reader = new Reader(this.graph, registers);
    this.writer = new Writer(this.reader);
    this.dataPorts = new ChunkAndEventPorts(this.graph);
    this.commandTimeoutMs = commandTimeoutMs;
  }

  /** Whether the XML has the node. One XML may serve many models: `implements` asks the camera. */
  has(name: string): boolean {
    return this.graph.nodes.has(name);
  }

  /** Whether this camera has the feature. A category that bears the name does not count. */
  async implements(name: string): Promise<boolean> {
    if (!this.has(name) || this.node(name).kind === 'Category') return false;
    const access = await this.withNode(name, (node) => this.reader.access.of(node, EvalContext.start()));
    return access.state !== 'not implemented';
  }

  /** Whether the feature is a selector that governs other features. */
  isSelector(name: string): boolean {
    return this.selectors.governs.has(name);
  }

  /** The features of the category tree, in its order. Other nodes can be used by name too. */
  names(): string[] {
    return [...this.graph.features];
  }

  /** Reads a feature's value, even one outside its limits. `fresh` bypasses the cache. */
  get(name: string, { fresh = false } = {}): Promise<FeatureValue> {
    return this.withNode(name, async (node) => {
      await this.retryUncached(node, {}, (checks) => checks.readable());
      return this.valueOf(node, EvalContext.start({}, { bypassCache: fresh }));
    });
  }

  /** Converts a value as people type it to the form in which `get` returns it. */
  parse(name: string, value: unknown): FeatureValue {
    return typedValue(this.node(name), value, this.unitOf(name));
  }

  /** The unit that the XML states or, failing that, the one that the feature's standard name implies. */
  unitOf(name: string): string | undefined {
    return inheritedTag(this.graph, this.node(name), 'Unit') ?? conventionalUnit(name);
  }

  /** Throws what `set` would for a value that is out of range, whether or not the feature is locked. */
  async check(name: string, value: unknown): Promise<void> {
    const checks = new FeatureChecks(this.reader, this.node(name), EvalContext.start());
    await this.withNode(name, () => checks.value(this.parse(name, value)));
  }

  set(name: string, value: unknown): Promise<void> {
    return this.withNode(name, async (node) => {
      const typed = this.parse(name, value);
      const state = this.isLocalSelector(name) ? NOT_STREAMING : {};
      const checked = await this.retryUncached(node, state, async (checks) => {
        await checks.writable();
        return checks.value(typed);
      });
      const context = EvalContext.start();
      if (typeof checked === 'string') await this.writer.text(node, checked, context);
      else if (typeof checked === 'object') await this.writer.bytes(node, checked, name, context);
      else await this.writer.number(node, checked, `${name} ${typed}`, context);
      await checkErrorReport(this.reader, node);
    });
  }

  /** Runs a command. It returns when the camera has finished, if the XML says how to tell. */
  execute(name: string): Promise<void> {
    return this.withNode(name, async (node) => {
      if (node.kind !== 'Command') {
        throw new GigeError('GIGE_BAD_ACTION', `${name} is not a command: write a value to it instead.`);
      }
      await this.retryUncached(node, {}, (checks) => checks.writable());
      const operand = operandOf(node, 'CommandValue');
      if (!operand) throw badNode(node, 'has no CommandValue');
      const value = truncated(await this.reader.operand(node, operand, EvalContext.start()));
      if (SOFTWARE_TRIGGER.test(name)) return this.writer.number(node, value, name, EvalContext.start());
      try {
        await this.writer.number(node, value, name, EvalContext.start());
        await waitUntilDone(this.reader, node, value, this.commandTimeoutMs);
        await checkErrorReport(this.reader, node);
      } finally {
        // A command can change anything, and few files say so.
        this.invalidate();
      }
    });
  }

  outline(name: string): FeatureOutline {
    return outlineOf(this.graph, this.selectors, this.node(name));
  }

  /** Describes a feature as it is now or, with `idle`, as it would be if the camera were not streaming. */
  async info(name: string, { idle = false } = {}): Promise<FeatureInfo> {
    return infoOf(this.reader, this.outline(name), EvalContext.start(idle ? NOT_STREAMING : {}));
  }

  /** Like `info` for each, but a register that several share is read once. */
  async infos(names: string[]): Promise<FeatureInfo[]> {
    const registers = new Map<string, Buffer>();
    const infos: FeatureInfo[] = [];
    for (const name of names) {
      infos.push(await infoOf(this.reader, this.outline(name), EvalContext.start({ registers })));
      // Many features need no register, and the heartbeat shares this thread.
      await nextTurn();
    }
    return infos;
  }

  invalidate(): void {
    this.reader.registers.clear();
  }

  async readChunks(chunks: { id: number; data: Uint8Array }[]): Promise<FeatureValues> {
    const portData = new Map<GenNode, Uint8Array>();
    for (const { id, data } of chunks) {
      for (const port of this.dataPorts.byId.chunk.get(id) ?? []) portData.set(port, data);
    }
    for (const port of this.dataPorts.indirect) {
      const id = await this.get(port.tags.pChunkID!).catch(() => undefined);
      const chunk = chunks.find((each) => each.id === (typeof id === 'string' ? parseInt(id, 16) : id));
      if (chunk) portData.set(port, chunk.data);
    }
    return this.readPortData(portData);
  }

  /** Reads the features of an event. `bytes` is the whole event entry, with its header. */
  async readEvent(id: number, bytes: Uint8Array): Promise<{ name?: string; values: FeatureValues }> {
    const ports = this.dataPorts.byId.event.get(id) ?? [];
    const values = await this.readPortData(new Map(ports.map((port) => [port, bytes])));
    const name = this.dataPorts.eventName(id);
    return name === undefined ? { values } : { name, values };
  }

  private async readPortData(portData: Map<GenNode, Uint8Array>): Promise<FeatureValues> {
    const values = new Map<string, FeatureValue>();
    for (const node of new Set([...portData.keys()].flatMap((port) => this.dataPorts.featuresOn(port)))) {
      // A feature that these bytes do not hold is left out, and the frame is still delivered.
      const value = await this.valueOf(node, EvalContext.start({ portData })).catch(() => undefined);
      if (value !== undefined) values.set(node.name, value);
    }
    return Object.fromEntries(values);
  }

  /** Whether a selector is stored in the description, not the camera, and so may move while streaming. */
  private isLocalSelector(name: string): boolean {
    const { graph } = this;
    if (!this.isSelector(name)) return false;
    const targets = (each: string): string[] => [
      ...graph.holders(each),
      ...(graph.nodes.get(each)?.pValueCopy ?? []),
    ];
    return [...reachableFrom([name], targets)].every((each) => !graph.nodes.get(each)?.address);
  }

  private node(name: string): GenNode {
    const node = this.graph.nodes.get(name);
    if (node) return node;
    const message = `there is no feature ${show(name)}.${didYouMean(name, this.graph.features)}`;
    throw new GigeError('GIGE_UNKNOWN_FEATURE', message);
  }

  /** Runs `work` on the feature's node, and makes sure that an error names the feature. */
  private async withNode<Result>(name: string, work: (node: GenNode) => Promise<Result>): Promise<Result> {
    const node = this.node(name);
    try {
      return await work(node);
    } catch (error) {
      throw error instanceof GigeError && error.message.startsWith(`${name} `) ? error : about(name, error);
    }
  }

  /** Repeats a failed check without the cache, since files omit invalidators of limits and locks. */
  private async retryUncached<Result>(
    node: GenNode,
    state: Partial<typeof NOT_STREAMING>,
    check: (checks: FeatureChecks) => Promise<Result>,
  ): Promise<Result> {
    try {
      return await check(new FeatureChecks(this.reader, node, EvalContext.start(state)));
    } catch (error) {
      if (!hasCode(error, 'GIGE_OUT_OF_RANGE', 'GIGE_LOCKED', 'GIGE_UNAVAILABLE')) throw error;
      return check(new FeatureChecks(this.reader, node, EvalContext.start(state, { bypassCache: true })));
    }
  }

  private async valueOf(node: GenNode, context: EvalContext): Promise<FeatureValue> {
    switch (typeOf(node)) {
      case 'integer':
      case 'float':
        return toJsonNumber(await this.reader.number(node, context));
      case 'boolean':
        return Boolean(await this.reader.number(node, context));
      case 'string':
        return this.reader.text(node, context);
      case 'register':
        return `0x${(await this.reader.bytes(node, context)).toString('hex')}`;
      case 'enumeration': {
        const value = truncated(await this.reader.number(node, context));
        const entries = (node.entries ?? []).filter((entry) => int64(entryValue(entry)) === int64(value));
        // Entries for different models may share a value.
        const [usable] = entries.length > 1 ? await this.reader.access.choices(entries, context) : [];
        return usable ?? entries[0]?.name ?? toJsonNumber(value);
      }
      default:
        throw new GigeError('GIGE_NOT_READABLE', `${node.name} is a ${typeOf(node)}, which has no value.`);
    }
  }
}
