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

/** The properties of gige-trigger. */
export interface TriggerConfig extends NodeDef, Partial<Record<(typeof MORE_CAMERAS)[number], string>> {
  camera?: string;
  action?: string;
  plan?: unknown;
  broadcast?: string;
}

/** Waits for all, so that a failure is not reported while another camera is still at work. */
async function settleAll<Value>(work: Promise<Value>[]): Promise<Value[]> {
  await Promise.allSettled(work);
  return Promise.all(work);
}

/** The plan's action command keys, if it has any. An invalid plan is reported when it is applied. */
function actionKeysOf(plan: unknown): ActionKeys | undefined {
  try {
    return parseTriggerPlan(plan).action;
  } catch {
    return undefined;
  }
}

/** The cameras of one gige-trigger node. Most nodes have one. */
export class CameraGroup {
  private readonly members: StoredPlan[];
  /** The action command keys, once all pending plans are applied. */
  private keys: Promise<ActionKeys | undefined>;

  constructor(
    RED: NodeAPI,
    node: Node,
    private readonly config: TriggerConfig,
  ) {
    const ids = new Set([config.camera, ...MORE_CAMERAS.flatMap((property) => config[property] || [])]);
    const cameras = [...ids].map((camera) => useCamera(RED, node, { ...config, camera }));
    this.members = cameras.map(
      (access) => new StoredPlan(node, access, 'trigger', config.plan, [config.camera]),
    );
    this.keys = Promise.resolve(actionKeysOf(config.plan));
    // A camera that reconnects must not hide the status of another that is still offline.
    for (const access of cameras.length > 1 ? cameras : []) {
      access.onStatus(() => {
        const failing = cameras.find(
          ({ opened }) => opened && (opened.status.state !== 'connected' || opened.status.error),
        );
        if (failing?.opened) access.status.showCamera(failing.opened.status);
      });
    }
  }

  /** Gives the report, or with several cameras a list of them. */
  async configure(payload: unknown): Promise<unknown> {
    const previous = this.keys;
    const work = settleAll(this.members.map((member) => member.configure(payload)));
    this.keys = work.then(
      () => actionKeysOf(this.members[0]!.planFor(payload)),
      () => previous,
    );
    const reports = await work;
    return reports.length === 1 ? reports[0] : reports;
  }

  /** By an action command if that is the plan's source, and else by each camera's software trigger. */
  async fire(): Promise<void> {
    const askedAt = monotonicMs();
    const keys = await this.keys;
    assertInTime(askedAt);
    await (keys ? this.sendActionCommand(keys, askedAt) : this.forEachCamera((camera) => camera.fire()));
  }

  async forEachCamera(act: (camera: Camera) => Promise<unknown>): Promise<void> {
    await settleAll(this.members.map((member) => member.camera()).map(act));
  }

  /** Gives the addresses that fired. Keys that are not given are those of the plan. */
  async sendActionCommand(keys: Partial<ActionKeys>, askedAt = monotonicMs()): Promise<string[]> {
    const cameras = this.members.map((member) => member.camera());
    const planned = await this.keys;
    await settleAll(cameras.map((camera) => camera.ready()));
    assertInTime(askedAt);
    const addresses = cameras.flatMap(({ info }) => info?.address ?? []);
    return sendAction({
      ...parseActionKeys({ ...planned, ...keys }),
      cameras: addresses,
      broadcast: this.config.broadcast?.trim(),
    });
  }
}
