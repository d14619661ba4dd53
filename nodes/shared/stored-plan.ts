// The plan that a gige-trigger or gige-gpio node holds, and those that messages bring.
import type { Node } from 'node-red';
import type { Camera } from '../../lib/camera';
import { deployments } from '../../lib/camera/connection/deployments';
import { toGigeError } from '../../lib/common/errors';
import type { GigeError } from '../../lib/common/errors';
import { isBlank, isRecord } from '../../lib/common/values';
import { looksLikePlan } from '../../lib/signals/plan-input';
import { revisionOf } from './deployments';
import { copyOf } from './input';
import type { CameraUse } from './use-camera';

export class StoredPlan {
  /** Undefined if the node holds none. */
  private readonly plan: unknown;
  private fault?: GigeError;
  private lastWarnings = '';

  /**
   * Has the plan applied from deploy, and again whenever the camera connects. The routes of this node leave
   * the camera when the node goes, or when its plan or one of `routing`, its other properties, is edited.
   */
  constructor(
    private readonly node: Node,
    private readonly use: CameraUse,
    private readonly change: 'trigger' | 'gpio',
    plan: unknown,
    routing: unknown[],
  ) {
    this.plan = isBlank(plan) ? undefined : plan;
    const remove = deployments.add(use.owner, revisionOf(node.id, this.plan, ...routing));
    node.on('close', () => remove());
    if (this.plan === undefined || !use.opened) return;
    try {
      const onResult = (error?: GigeError, report?: unknown): void => this.heard(error, report);
      const drop = use.opened.keep({ owner: use.owner, change, plan, onResult });
      node.on('close', () => drop());
    } catch (error) {
      // Catch nodes hear nothing until the whole flow has started.
      const report = setImmediate(() => this.heard(toGigeError(error)));
      node.on('close', () => clearImmediate(report));
    }
  }

  /** The camera, unless it refused the node's plan: an action would then not do what the flow expects. */
  camera(): Camera {
    if (this.fault) throw this.fault;
    return this.use.camera();
  }

  /** The plan in a payload or, for a mere cue, the node's own. */
  planFor(payload: unknown): unknown {
    return looksLikePlan(payload) ? payload : (this.plan ?? payload);
  }

  async configure(payload: unknown): Promise<unknown> {
    const [camera, plan, { owner }] = [this.use.camera(), this.planFor(payload), this.use];
    // A cue must not decide a conflict in favour of the node that it reaches first.
    if (plan === this.plan && this.fault?.code === 'GIGE_CONFLICT') throw this.fault;
    const report = await (this.change === 'gpio'
      ? camera.configureGpio(plan, owner)
      : camera.configureTrigger(plan, owner));
    this.fault = undefined;
    return report;
  }

  private heard(error?: GigeError, report?: unknown): void {
    const { node, use } = this;
    const isNew = error?.message !== this.fault?.message;
    this.fault = error;
    if (error) use.status.fail(error);
    else use.status.clearFailure();
    if (error && isNew) node.error(copyOf(error), {});
    // No message carries this report, so its warnings go to the debug sidebar.
    const warnings = isRecord(report) && Array.isArray(report.warnings) ? report.warnings.join(' ') : '';
    if (warnings && warnings !== this.lastWarnings) node.warn(warnings);
    this.lastWarnings = warnings;
  }
}
