// Connects a gige-cycle node's changeovers to its inspect node, its camera and the stored product.
import { isDeepStrictEqual } from 'node:util';
import type { Node, NodeAPI } from 'node-red';
import type { Camera } from '../../lib/camera';
import { GigeError, isLinkError } from '../../lib/common/errors';
import { isBlank } from '../../lib/common/values';
import { Changeover, productName } from '../../lib/cycle/changeover';
import type { Equipment, Product } from '../../lib/cycle/changeover';
import type { Part } from '../../lib/cycle/parts';
import { failureOf, jobOf } from '../../lib/cycle/verdict';
import type { Failure } from '../../lib/cycle/verdict';
import type { InspectNode } from '../inspect/jobs';
import { copyError } from '../shared/input';
import type { Message } from '../shared/input';
import type { Outputs } from './outputs';
import { ProductSettings } from './product-settings';
import type { Station } from './station';
import { readProduct, saveProduct } from './stored-product';
import type { StoredProduct } from './stored-product';

/** The properties of gige-cycle that concern the product. */
export interface ProductProperties {
  camera?: string;
  inspect?: string;
  job?: unknown;
}

/** The product of one node. Create it once the flow has started, when the inspect node exists. */
export class StationProduct implements Equipment {
  readonly changeover: Changeover;
  readonly settings: ProductSettings;
  private inspect?: InspectNode;
  private readonly startJob?: string;
  private plcProduct?: string;
  /** The name that this node has last written to the disk. */
  private savedName?: string;
  private isClosed = false;

  constructor(
    private readonly RED: NodeAPI,
    private readonly node: Node,
    private readonly config: ProductProperties,
    private readonly station: Station,
    private readonly outputs: Outputs,
    camera: () => Camera,
  ) {
    this.inspect = this.findInspect();
    const job = isBlank(config.job) || !config.inspect ? undefined : productName(config.job);
    this.startJob = job ?? this.inspect?.ownJob;
    const stored = (station.product ??= readProduct(RED, node.id));
    // An inspect node that is disabled for a while has not chosen another job.
    const isEdited = !config.inspect || (this.inspect && stored?.startJob !== this.startJob);
    if (stored?.name !== undefined && isEdited) {
      node.warn(
        `The flow now starts with another job, so the changeover to ${stored.name} no longer counts.`,
      );
      this.save({ name: undefined }).catch((error) => node.error(copyError(error)));
    }
    this.settings = new ProductSettings(camera, (text) => node.warn(text));
    this.changeover = new Changeover(this, station.product?.name ?? job);
    this.load();
  }

  get isLearning(): boolean {
    return this.inspect?.isLearning() ?? false;
  }

  /** Why a result must not count for its part, whatever it says. */
  objectionTo(part: Part, result: Message): Failure | undefined {
    if (!this.config.inspect && this.changeover.name === undefined) return undefined;
    // The first of two inspect nodes in series has another job, and its fails are as good as any.
    const job = failureOf(result) ? this.changeover.job : jobOf(result);
    return this.changeover.objectionTo(job) ?? this.settings.objectionTo(part.startedAt);
  }

  load(): void {
    this.report(this.changeover.load());
  }

  /** Takes the product that comes with each poll of the trigger. It overrules a changeover by a message. */
  followPlc(name: string): void {
    if (name !== this.plcProduct || name !== this.changeover.name) this.report(this.changeover.change(name));
    this.plcProduct = name;
  }

  /** A deploy may restart the inspect node alone, which then has its own job again. */
  followInspect(): void {
    if (this.inspect === this.findInspect()) return;
    this.inspect = this.findInspect();
    this.load();
  }

  close(): void {
    this.isClosed = true;
    this.changeover.close();
    this.inspect?.releaseJob();
  }

  async remember(name: string): Promise<void> {
    // Without an inspect node no changeover could ever clear the fault. A PLC repeats a bad name with every poll.
    if (!this.config.inspect || name === this.savedName) return;
    this.savedName = undefined;
    if (Reflect.get(this.RED.settings, 'readOnly'))
      this.node.warn('Node-RED is read-only, so a restart undoes this changeover.');
    await this.save({ name, startJob: this.startJob });
    if (this.station.product?.name === name) this.savedName = name;
  }

  untilIdle(): Promise<void> {
    return this.outputs.untilIdle();
  }

  async useJob(name?: string): Promise<Product> {
    if (!this.station.product) {
      const message = 'the stored product is damaged or of a newer version. Send a changeover.';
      throw new GigeError('GIGE_BAD_JOB', message);
    }
    if (this.inspect) return this.inspect.useJob(name);
    if (name === undefined && !this.config.inspect) return {};
    throw new GigeError('GIGE_BAD_OPTION', 'no inspect node is chosen, or it is missing or disabled.');
  }

  applySettings(settings: unknown): Promise<void> {
    const { station } = this;
    if (settings === undefined && !this.config.camera) return Promise.resolve();
    return station.settingsQueue.run(async () => {
      const before = station.product?.overrides ?? {};
      const overrides = structuredClone(before);
      try {
        await this.settings.apply(settings, overrides);
      } finally {
        if (!isDeepStrictEqual(overrides, before)) await this.save({ overrides });
      }
    });
  }

  onChange(): void {
    if (!this.isClosed) this.outputs.update();
  }

  /** The camera reports its own outage, and the product is loaded again when it is back. */
  private report(work: Promise<void>): void {
    work.catch((error) => isLinkError(error) || this.node.error(copyError(error), {}));
  }

  private findInspect(): InspectNode | undefined {
    const found = this.config.inspect ? this.RED.nodes.getNode(this.config.inspect) : undefined;
    return found?.type === 'gige-inspect' ? (found as InspectNode) : undefined;
  }

  private save(changes: Partial<StoredProduct>): Promise<void> {
    this.station.product = { overrides: {}, ...this.station.product, ...changes };
    return saveProduct(this.RED, this.node.id, this.station.product);
  }
}
