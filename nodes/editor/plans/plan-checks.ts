// Checks the plan in a dialog against the plans of the other nodes on the same camera.
import { findConflict, ownerLabel } from '../../../lib/signals/conflicts';
import type { OwnedPlan } from '../../../lib/signals/conflicts';
import { sharedSoftTriggers } from '../../../lib/signals/shared-triggers';
import type { Dialog } from '../form/dialog';
import { resolvedProperty } from '../form/environment';
import { element, note } from '../elements';
import type { PlanDraft } from './plan-draft';
import { asText, fieldsOf, isEnv, propertyOf } from '../form/properties';
import { withFullNames } from './signal-names';

function cameraProperties(node: EditorNode): string[] {
  return Object.keys(fieldsOf(node)).filter((name) => fieldsOf(node)[name]?.type === 'gige-camera');
}

/** Two config nodes with one address are one camera. */
function camerasOf(node: EditorNode): string[] {
  return cameraProperties(node).flatMap((property) => {
    const camera = RED.nodes.node(asText(resolvedProperty(node, property)));
    if (!camera) return [];
    const address = camera.simulate || camera.replay ? '' : asText(resolvedProperty(camera, 'address'));
    return (!isEnv(address) && address.trim().toLowerCase()) || camera.id;
  });
}

function isEnabled({ d, z = '' }: EditorNode): boolean {
  const instances = RED.nodes.subflow(z)?.instances as EditorNode[] | undefined;
  return !d && (instances ? instances.some(isEnabled) : !RED.nodes.workspace(z)?.disabled);
}

function ownedPlanOf(node: EditorNode): OwnedPlan {
  return {
    owner: ownerLabel({ type: node.type, id: node.id, name: asText(propertyOf(node, 'name')) }),
    change: node.type === 'gige-gpio' ? 'gpio' : 'trigger',
    plan: propertyOf(node, 'plan'),
  };
}

/** The plans of the enabled trigger and GPIO nodes that share a camera with the dialog's node. */
export function otherPlans({ node }: Dialog): OwnedPlan[] {
  const cameras = camerasOf(node);
  return ['gige-gpio', 'gige-trigger']
    .flatMap((type) => RED.nodes.filterNodes({ type }))
    .filter((other) => other.id !== node.id && isEnabled(other))
    .filter((other) => camerasOf(other).some((camera) => cameras.includes(camera)))
    .map(ownedPlanOf);
}

/** Shows in `container` a conflict with another node, and each soft trigger that several outputs follow. */
export function showPlanChecks(form: Dialog, draft: PlanDraft, container: JQuery): void {
  const conflict = element('div', 'gige-note gige-plan-conflict');
  const shared = element('div', 'gige-note gige-plan-warning');
  container.append(conflict, shared);
  const check = (): void => {
    const [own, others] = [ownedPlanOf(form.node), otherPlans(form)];
    const message = findConflict(own, others)?.message;
    note(conflict, message && `${form.t('gige.conflict')} ${withFullNames(form, message)}`, 'error');
    const warnings = sharedSoftTriggers(own, others).map(({ line, outputs }) =>
      form.t('gige.sharedSoftTrigger', { line, outputs: outputs.join(' and ') }),
    );
    note(shared, withFullNames(form, warnings.join('\n')), 'warning');
  };
  draft.watch(check);
  form.watch(['name', ...cameraProperties(form.node)], check);
}
