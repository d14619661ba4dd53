import { GigeError, messageOf } from '../../lib/common/errors';
import { parseTriggerPlan } from '../../lib/signals/trigger-plan';
import {
  call,
  COLOR,
  dialog,
  field,
  labelStyle,
  mayWrite,
  notify,
  PlanDraft,
  showPlanChecks,
  storedProperty,
  useTabCamera,
  validOrUndefined,
} from '../editor';
import type { Dialog } from '../editor';
import { showPlanFields } from './editor-fields';
import { MORE_CAMERAS, TRIGGER_ACTIONS } from './properties';

const anotherCamera = (): NodeProperty => ({ ...field.camera(), required: false });

function checkBroadcast(value: unknown): void {
  if (/^\d{1,3}(\.\d{1,3}){3}(:\d+)?$/.test(String(value).trim())) return;
  throw new GigeError('GIGE_BAD_ADDRESS', 'The broadcast address must be one such as 192.168.1.255.');
}

/** Shows the cameras that are chosen, and one empty row after them. */
function showMoreCameras(form: Dialog): void {
  const isChosen = (property: string): boolean => !['', '_ADD_'].includes(form.text(property));
  form.watch([...MORE_CAMERAS], () => {
    const rows = MORE_CAMERAS.map(isChosen).lastIndexOf(true) + 2;
    MORE_CAMERAS.forEach((property, index) =>
      form
        .input(property)
        .closest('.form-row')
        .toggle(index < rows),
    );
  });
  form.find('#gige-trigger-group').prop(
    'open',
    [...MORE_CAMERAS, 'broadcast'].some((property) => form.stored(property)),
  );
}

function summaryOf(node: EditorNode): string {
  const action = (storedProperty(node, 'action') as string | undefined) || 'fire';
  if (action !== 'fire' && action !== 'configure') return action.replace('-', ' ');
  const mode = validOrUndefined(() => parseTriggerPlan(node.plan).mode);
  return mode ? `${node._('trigger.label')} ${mode}` : node._('trigger.label');
}

RED.nodes.registerType('gige-trigger', {
  category: 'GigE Vision',
  color: COLOR,
  icon: 'gige-trigger.svg',
  inputs: 1,
  outputs: 1,
  paletteLabel: 'gige trigger',
  defaults: {
    name: field.text(),
    camera: field.camera(),
    action: field.choice('fire', 'The action', TRIGGER_ACTIONS),
    plan: field.text('', parseTriggerPlan),
    camera2: anotherCamera(),
    camera3: anotherCamera(),
    camera4: anotherCamera(),
    camera5: anotherCamera(),
    camera6: anotherCamera(),
    camera7: anotherCamera(),
    camera8: anotherCamera(),
    broadcast: field.text('', checkBroadcast),
  },
  label() {
    return this.name || summaryOf(this);
  },
  labelStyle,
  onadd: useTabCamera,
  button: {
    enabled() {
      return !this.changed && mayWrite();
    },
    onclick() {
      if (this.changed) return notify(this._('trigger.deployFirst'), 'warning');
      call('POST', `trigger/${this.id}/fire`, {}).then(
        () => notify(this._('trigger.fired'), 'success'),
        (error: unknown) => notify(messageOf(error), 'error'),
      );
    },
  },
  oneditprepare: dialog((form) => {
    const draft = new PlanDraft(form, form.find('#gige-trigger-json'));
    showPlanFields(form, draft, form.find('#gige-trigger-plan'));
    showPlanChecks(form, draft, form.find('#gige-trigger-plan'));
    showMoreCameras(form);
  }),
});
