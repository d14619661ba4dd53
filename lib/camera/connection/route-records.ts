import { ignoreRefusal } from '../../common/errors';
import { TRIGGER_MODE } from '../../signals/conflicts';
import { PULSES, TRIGGERS } from '../../signals/cross-point';
import { isOneOf } from '../../signals/plan-input';
import { UNUSED_GENERATOR } from '../../signals/wiring';
import { deployments, keyOfCamera } from './deployments';
import type { CameraIdentity, RouteRecord } from './deployments';
import type { Operate } from '../threads/worker-client';

/** The revision of records whose node is still deployed, but whose plan is no longer active. */
const WITHDRAWN = 'withdrawn';

/** Identifies the connected camera. Undefined while it must not be changed. */
export type WritableCamera = () => CameraIdentity | undefined;

/** The GPIO plan that disconnects `resources`, given the camera's present routes. */
function disconnecting(resources: string[], routes: Record<string, string>): object {
  const offFor = (resource: string): string => {
    // An active-low output must stay high, or its actuator would turn on for good.
    const isLine = !isOneOf([...TRIGGERS, ...PULSES, 'timestampReset'], resource);
    return isLine && routes[resource]?.startsWith('!') ? '!off' : 'off';
  };
  const generators = resources.filter((resource) => isOneOf(PULSES, resource));
  return {
    routes: Object.fromEntries(resources.map((resource) => [resource, offFor(resource)])),
    pulses: Object.fromEntries(generators.map((generator) => [generator, UNUSED_GENERATOR])),
  };
}

/** Records what each deployed node sets up in one camera, and finds what an edited or deleted node has left. */
export class RouteRecorder {
  constructor(
    private readonly operate: Operate,
    private readonly camera: WritableCamera,
  ) {}

  /** The records of deployed nodes. */
  get live(): RouteRecord[] {
    return this.all.filter(({ revision }) => deployments.isDeployed(revision, this.key));
  }

  /** The records of nodes that were edited or deleted, for resources that no deployed node has set up since. */
  get stale(): RouteRecord[] {
    const inUse = this.live.map(({ resource }) => resource);
    return this.all.filter(({ resource }) => !inUse.includes(resource));
  }

  /** Whether a deploy is over that has left records of nodes that are gone. */
  get hasRecordsToDrop(): boolean {
    return deployments.isComplete === true && this.live.length < this.all.length;
  }

  /** Notes that a node has set up `resources`. A program has no `revision`, and nothing is noted for it. */
  async record(
    revision: string | undefined,
    resources: string[],
    origin: 'stored' | 'message' | 'automatic',
  ): Promise<void> {
    if (revision === undefined || resources.length === 0) return;
    // Plans in messages may change with every part, which must not cost a write to the disk each time.
    const values = origin !== 'stored' ? {} : await this.readRoutes();
    const lines = resources.map((resource) => /\w+\d$/.exec(values[resource] ?? '')?.[0] ?? '');
    const records = new Map<string, RouteRecord>();
    for (const record of this.all) {
      const isReplaced = record.isAutomatic && origin !== 'automatic' && resources.includes(record.resource);
      if (isReplaced) continue;
      // Where the profile has not moved an automatic route off a soft trigger that the plan uses, it is removed.
      const isInTheWay = record.isAutomatic && lines.includes(values[record.resource] ?? 'off');
      records.set(
        `${record.revision} ${record.resource}`,
        isInTheWay ? { ...record, revision: WITHDRAWN } : record,
      );
    }
    for (const resource of resources) {
      const record = { revision, resource, value: values[resource], isAutomatic: origin === 'automatic' };
      records.set(`${revision} ${resource}`, record);
    }
    this.all = [...records.values()];
  }

  /** Makes the records of `owner` stale, although its node is still deployed. */
  withdraw(owner: string): void {
    const revision = deployments.revisionOf(owner);
    this.all = this.all.map((each) => (each.revision === revision ? { ...each, revision: WITHDRAWN } : each));
  }

  /**
   * Hands `remove` the plans that take the stale routes out of the camera, and then drops their records.
   * What someone else has changed in the meantime is left alone. Returns the resources that were removed.
   */
  async removeStale(
    spared: string[],
    remove: (change: 'trigger' | 'gpio', plan: object) => Promise<void>,
  ): Promise<string[]> {
    const obsolete = this.all.filter(
      ({ revision, resource }) => !deployments.isDeployed(revision, this.key) && !spared.includes(resource),
    );
    const stale = this.stale.filter((record) => obsolete.includes(record));
    const present = stale.length > 0 ? await this.readRoutes() : {};
    const unchanged = stale.filter(
      ({ resource, value }) => value === undefined || value === present[resource],
    );
    const resources = [...new Set(unchanged.map(({ resource }) => resource))];
    const wired = resources.filter((resource) => resource !== TRIGGER_MODE);
    // Outputs first, so that none follows the exposures of a camera that runs freely again.
    if (wired.length > 0) await remove('gpio', disconnecting(wired, present));
    if (resources.includes(TRIGGER_MODE)) await remove('trigger', { mode: 'continuous' });
    this.all = this.all.filter((record) => !obsolete.includes(record));
    return resources;
  }

  private get key(): string | undefined {
    return keyOfCamera(this.camera());
  }

  private get all(): RouteRecord[] {
    return this.key ? deployments.recordsOf(this.key) : [];
  }

  private set all(records: RouteRecord[]) {
    if (this.key) deployments.setRecords(this.key, records);
  }

  private async readRoutes(): Promise<Record<string, string>> {
    const report = (await ignoreRefusal(this.operate('readGpio'))) as
      { routes?: Record<string, string> } | undefined;
    return report?.routes ?? {};
  }
}
