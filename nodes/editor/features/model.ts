import type { FeatureDescription, FeatureTree } from '../../../lib/recipes/describe';
import type { Recipe } from '../../../lib/recipes/keys';
import { messageOf } from '../../../lib/common/errors';
import { MAX_DETAILS } from '../../admin/replies';
import type { CameraReply, Details } from '../../admin/replies';
import { mayWrite } from '../api';
import type { CameraClient } from '../camera/camera-client';

/** The value of a setting. */
export type Value = Recipe[string];
/** A feature's current value, limits and access mode. */
export type Detail = Details[string];
/** A recipe has values. The other two are lists, of features to read or of commands to execute. */
export type Purpose = 'recipe' | 'names' | 'commands';

/** A feature that is locked just now may be writable by the time that the recipe gets to it. */
export function isSettable({ access, lockedBy }: Detail): boolean {
  return access === 'RW' || access === 'WO' || lockedBy !== undefined;
}

/** The feature browser's state: the camera's features and values, and the recipe being edited. */
export class FeatureModel {
  readonly picked: Map<string, Value>;
  readonly details = new Map<string, Detail>();
  features = new Map<string, FeatureDescription>();
  tree?: FeatureTree;
  camera?: CameraReply;
  /** Edits go to the camera at once. */
  writesThrough = false;
  isEdited = false;
  /** Why the last thing that the user asked for failed. */
  lastError = '';
  /** Selector values that the user chose for viewing. The camera's own selectors are unchanged. */
  private readonly selection = new Map<string, Value>();
  private readonly listeners: (() => void)[] = [];
  /** Counts writes, so that a reading from before one is not shown after it. */
  private writes = 0;
  private work = Promise.resolve();

  constructor(
    private readonly client: CameraClient,
    readonly purpose: Purpose,
    picked: Recipe,
  ) {
    this.picked = new Map(Object.entries(picked));
  }

  onChange(listener: () => void): void {
    this.listeners.push(listener);
  }

  changed(): void {
    for (const listener of this.listeners) listener();
  }

  async load(): Promise<void> {
    this.camera = await this.client.connect();
    this.tree = await this.client.call<FeatureTree>('GET', 'tree');
    this.features = new Map(Object.entries(this.tree.features));
    this.writesThrough =
      this.purpose === 'recipe' && mayWrite() && !this.camera.deployed && !this.client.isReadOnly();
  }

  isSelector(name: string): boolean {
    return Boolean(this.features.get(name)?.selects?.length);
  }

  select(selector: string, value: Value): void {
    this.selection.set(selector, value);
    this.changed();
  }

  selected(selector: string): Value | undefined {
    return this.selection.get(selector) ?? this.details.get(selector)?.value;
  }

  /** The feature's key in a recipe, under the selectors as they are shown: `Gain[Red]`. */
  keyOf(name: string): string {
    if (this.isSelector(name)) return name;
    const selectors = this.features.get(name)?.selectors ?? [];
    const known = selectors.filter((selector) => this.selected(selector) !== undefined);
    const parts = known.map(
      (selector) =>
        `${known.length < selectors.length ? `${selector}=` : ''}${String(this.selected(selector))}`,
    );
    return parts.length === 0 ? name : `${name}[${parts.join(',')}]`;
  }

  detailOf(name: string): Detail | undefined {
    return this.details.get(this.keyToRead(name));
  }

  /** Reading under a selector changes it briefly, so that is done only for selectors that the user changed. */
  private keyToRead(name: string): string {
    const isMoved = (selector: string): boolean =>
      String(this.selected(selector)) !== String(this.details.get(selector)?.value);
    return this.features.get(name)?.selectors.some(isMoved) ? this.keyOf(name) : name;
  }

  async refresh(names: string[]): Promise<void> {
    const all = names.flatMap((name) => [...(this.features.get(name)?.selectors ?? []), name]);
    const keys = [...new Set(all.map((name) => this.keyToRead(name)))].slice(0, MAX_DETAILS);
    if (keys.length === 0) return;
    const { writes } = this;
    const path = keys.some((key) => key.includes('[')) ? 'selected-details' : 'details';
    const details = await this.client.call<Details>('POST', path, { names: keys });
    if (writes !== this.writes) return;
    for (const [key, detail] of Object.entries(details)) this.details.set(key, detail);
    this.changed();
  }

  /** Adds `values` to the recipe without writing them to the camera. */
  pick(values: Recipe): void {
    for (const [key, value] of Object.entries(values)) this.picked.set(key, value);
    this.isEdited = true;
    this.changed();
  }

  drop(...keys: string[]): void {
    for (const key of keys) this.picked.delete(key);
    this.isEdited = true;
    this.changed();
  }

  /** While edits are written to the camera, the recipe gets only the values that the camera accepted. */
  edit(values: Recipe): Promise<void> {
    return this.attempt(async () => this.pick(this.writesThrough ? await this.write(values) : values));
  }

  async writeAll(): Promise<void> {
    if (this.picked.size > 0) await this.write(Object.fromEntries(this.picked));
  }

  async addAll(): Promise<void> {
    this.pick(await this.client.call<Recipe>('POST', 'export'));
  }

  execute(name: string): Promise<void> {
    return this.attempt(() => this.client.call('POST', 'execute', { name: this.keyOf(name) }));
  }

  /** Runs what the user asked for, in the order asked. */
  attempt(work: () => Promise<unknown>): Promise<void> {
    return (this.work = this.work.then(async () => {
      this.lastError = await work().then(() => '', messageOf);
      this.changed();
    }));
  }

  settled(): Promise<void> {
    return this.work;
  }

  private async write(recipe: Recipe): Promise<Recipe> {
    const values = await this.client.call<Recipe>('POST', 'write', { recipe }).finally(() => this.writes++);
    const written = new Map(Object.entries(values));
    for (const name of this.features.keys()) {
      const [detail, value] = [this.detailOf(name), written.get(this.keyOf(name))];
      if (detail && value !== undefined && !this.isSelector(name)) detail.value = value;
    }
    return values;
  }
}
