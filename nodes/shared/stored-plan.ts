import type { Node } from 'node-red';
import type { Camera } from '../../lib/camera';
import { deployments } from '../../lib/camera/connection/deployments';
import { updateConnections } from '../../lib/camera/connection/pool';
import { toGigeError } from '../../lib/common/errors';
import type { GigeError } from '../../lib/common/errors';
import { isBlank, isRecord } from '../../lib/common/values';
import { looksLikePlan } from '../../lib/signals/plan-input';
import { revisionOf } from './deployments';
import { afterFlowStart, copyError } from './input';
import type { CameraAccess } from './use-camera';

/** Applies the plan that a gige-trigger or gige-gpio node stores, and the plans that messages bring. */
export class StoredPlan {
  /** Undefined if the node holds none. */
  private readonly plan: unknown;
  private planError?: GigeError;
  private lastWarnings = '';

  /**
   * Has the plan applied from deploy, and again whenever the camera connects. The routes of this node leave
   * the camera when the node goes, or when its plan or one of `routing`, its other properties, is edited.
   */
  constructor(
    private readonly node: Node,
    private readonly access: CameraAccess,
    private readonly change: 'trigger' | 'gpio',
    plan: unknown,
    routing: unknown[],
  ) {
    this.plan = isBlank(plan) ? undefined : plan;
    const revision = revisionOf(node.id, this.plan, ...routing);
    const remove = deployments.add({ owner: access.owner, revision, camera: () => access.opened?.info });
    node.on('close', () => remove());
    // If the address now leads to another camera, the former one still has this node's routes.
    access.onStatus(({ state }) => state === 'connected' && updateConnections());
    if (this.plan === undefined || !access.opened) return;
    try {
      const onResult = (error?: GigeError, report?: unknown): void => this.onApplied(error, report);
      const drop = access.opened.keep({ owner: access.owner, change, plan, onResult });
      node.on('close', () => drop());
    } catch (error) {
      afterFlowStart(node, () => this.onApplied(toGigeError(error)));
    }
  }

  /** The camera, unless it refused the node's plan: an action would then not do what the flow expects. */
  camera(): Camera {
    if (this.planError) throw this.planError;
    return this.access.camera();
  }

  /** The plan in the payload or, if the payload is no plan, the node's own. */
  planFor(payload: unknown): unknown {
    return looksLikePlan(payload) ? payload : (this.plan ?? payload);
  }

  async configure(payload: unknown): Promise<unknown> {
    const [camera, plan, { owner }] = [this.access.camera(), this.planFor(payload), this.access];
    // Re-applying the stored plan must not resolve a conflict in favour of the node that gets a message first.
    if (plan === this.plan && this.planError?.code === 'GIGE_CONFLICT') throw this.planError;
    const report = await (this.change === 'gpio'
      ? camera.configureGpio(plan, owner)
      : camera.configureTrigger(plan, owner));
    this.planError = undefined;
    return report;
  }

  private onApplied(error?: GigeError, report?: unknown): void {
    const { node, access } = this;
    const isNew = error?.message !== this.planError?.message;
    this.planError = error;
    if (error) access.status.fail(error);
    else access.status.clearFailure();
    if (error && isNew) node.error(copyError(error), {});
    // No message carries this report, so its warnings go to the debug sidebar.
    const warnings = isRecord(report) && Array.isArray(report.warnings) ? report.warnings.join(' ') : '';
    if (warnings && warnings !== this.lastWarnings) node.warn(warnings);
    this.lastWarnings = warnings;
  }
}
