import { parseMicroseconds } from '../../lib/common/duration';
import { OPTO_OUTPUTS, PULSES, SOFT_TRIGGERS } from '../../lib/signals/cross-point';
import { GPIO_ACTIONS } from '../../lib/signals/line-requests';
import {
  asText,
  COLOR,
  dialog,
  field,
  labelStyle,
  option,
  PlanDraft,
  showPlanChecks,
  storedProperty,
  timeIn,
  withFullNames,
} from '../editor';
import { previewOf } from './editor-preview';
import { showGrid } from './editor-grid';
import { showPresets } from './editor-presets';
import { PulseEditor } from './editor-pulses';

RED.nodes.registerType('gige-gpio', {
  category: 'GigE Vision',
  color: COLOR,
  icon: 'gige-gpio.svg',
  inputs: 1,
  outputs: 1,
  paletteLabel: 'gige gpio',
  defaults: {
    name: field.text(),
    camera: field.camera(),
    action: field.choice('', 'The action', GPIO_ACTIONS),
    line: field.text(),
    width: field.when(
      (other) => other('action') === 'pulse',
      field.time(
        timeIn.text,
        field.typed('', 'widthType', ['str', 'msg', 'flow', 'global', 'env'], (value) =>
          parseMicroseconds('The width', value),
        ),
      ),
    ),
    widthType: field.text('str'),
    plan: field.text('', previewOf),
  },
  label() {
    const [action, line] = ['action', 'line'].map((property) => asText(storedProperty(this, property)));
    if (this.name) return this.name;
    if (!line || (action !== 'set' && action !== 'pulse')) return `${this._('gpio.label')} ${action}`.trim();
    return `${action} ${withFullNames({ t: (key, values) => this._(key, values) }, line)}`;
  },
  labelStyle,
  oneditprepare: dialog((form) => {
    const lines = [...OPTO_OUTPUTS, ...SOFT_TRIGGERS, ...PULSES];
    form.find('#gige-gpio-lines').append(lines.map((line) => option(line, withFullNames(form, line))));
    const draft = new PlanDraft(form, form.find('#gige-gpio-json'));
    draft.watch(() => form.find('#gige-gpio-plan').toggle(draft.plan !== undefined));
    const lineName = form.find('#gige-gpio-line-name');
    form.watch(['line'], () => {
      const name = withFullNames(form, form.text('line'));
      lineName.text(name === form.text('line') ? '' : name);
    });
    showPlanChecks(form, draft, form.find('#gige-gpio-checks'));
    showPresets(form, draft);
    showGrid(form, draft, form.find('#gige-gpio-grid'));
    new PulseEditor(form, draft, form.find('#gige-gpio-pulses'));
  }),
});
