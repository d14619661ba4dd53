// The cameras of one gige-trigger node. Most nodes have one.
import type { Node, NodeAPI, NodeDef } from 'node-red';
import type { Camera } from '../../lib/camera';
import { assertInTime } from '../../lib/common/action-deadline';
import { monotonicMs } from '../../lib/common/clock';
import { sendAction } from '../../lib/gvcp/action';
import { parseActionKeys, parseTriggerPlan } from '../../lib/signals/trigger-plan';
import type { ActionKeys } from '../../lib/signals/trigger-plan';
import { StoredPlan } from '../shared/stored-plan';
import { useCamera } from '../shared/use-camera';
import { MORE_CAMERAS } from './properties';

export interface TriggerConfig extends NodeDef, Partial<Record<(typeof MORE_CAMERAS)[number], string>> {
  camera?: string;
  action?: string;
  plan?: unknown;
  broadcast?: string;
}

/** Waits for all, so that a failure is not reported while another camera is still at work. */
async function all<Value>(work: Promise<Value>[]): Promise<Value[]> {
  await Promise.allSettled(work);
  return Promise.all(work);
}

/** Undefined unless the plan's source is an action command. What is wrong with a plan, the camera reports. */
function keysIn(plan: unknown): ActionKeys | undefined {
  try {
    return parseTriggerPlan(plan).action;
  } catch {
    return undefined;
  }
}

export class CameraGroup {
  private readonly members: StoredPlan[];
  /** As they will be once the plans under way are applied. */
  private keys: Promise<ActionKeys | undefined>;

  constructor(
    RED: NodeAPI,
    node: Node,
    private readonly config: TriggerConfig,
  ) {
    const ids = new Set([config.camera, ...MORE_CAMERAS.flatMap((property) => config[property] || [])]);
    const uses = [...ids].map((camera) => useCamera(RED, node, { ...config, camera }));
    this.members = uses.map((use) => new StoredPlan(node, use, 'trigger', config.plan, [...ids]));
    this.keys = Promise.resolve(keysIn(config.plan));
    // One camera that comes back must not hide another that is away.
    for (const use of uses.length > 1 ? uses : []) {
      use.onStatus(() => {
        const troubled = uses.find(
          ({ opened }) => opened && (opened.status.state !== 'connected' || opened.status.error),
        );
        if (troubled?.opened) use.status.showCamera(troubled.opened.status);
      });
    }
  }

  /** Gives the report, or with several cameras a list of them. */
  async configure(payload: unknown): Promise<unknown> {
    const former = this.keys;
    const work = all(this.members.map((member) => member.configure(payload)));
    this.keys = work.then(
      () => keysIn(this.members[0]!.planFor(payload)),
      () => former,
    );
    const reports = await work;
    return reports.length === 1 ? reports[0] : reports;
  }

  /** By an action command if that is the plan's source, and else by each camera's software trigger. */
  async fire(): Promise<void> {
    const askedAt = monotonicMs();
    const keys = await this.keys;
    assertInTime(askedAt);
    await (keys ? this.command(keys, askedAt) : this.each((camera) => camera.fire()));
  }

  async each(act: (camera: Camera) => Promise<unknown>): Promise<void> {
    await all(this.members.map((member) => member.camera()).map(act));
  }

  /** Gives the addresses that fired. Keys that are not given are those of the plan. */
  async command(keys: Partial<ActionKeys>, askedAt = monotonicMs()): Promise<string[]> {
    const cameras = this.members.map((member) => member.camera());
    const planned = await this.keys;
    await all(cameras.map((camera) => camera.ready()));
    assertInTime(askedAt);
    const addresses = cameras.flatMap(({ info }) => info?.address ?? []);
    return sendAction({
      ...parseActionKeys({ ...planned, ...keys }),
      cameras: addresses,
      broadcast: this.config.broadcast?.trim(),
    });
  }
}
