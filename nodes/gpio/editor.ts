import { parseMicroseconds } from '../../lib/common/duration';
import { OPTO_OUTPUTS, PULSES, SOFT_TRIGGERS } from '../../lib/signals/cross-point';
import { GPIO_ACTIONS } from '../../lib/signals/line-requests';
import { findSignal } from '../../lib/signals/offer';
import type { GpioOffer } from '../../lib/signals/offer';
import {
  asText,
  COLOR,
  dialog,
  field,
  followOffer,
  isEnv,
  labelStyle,
  option,
  PlanDraft,
  showPlanChecks,
  storedProperty,
  timeIn,
  useTabCamera,
  withFullNames,
} from '../editor';
import type { Dialog } from '../editor';
import { LineTable } from './editor-lines';
import { previewOf } from './editor-preview';
import { showGrid } from './editor-grid';
import { showPresets } from './editor-presets';
import { PulseEditor } from './editor-pulses';

/** Lists the lines that a flow can drive, and says beside the field Line what its text means on the camera. */
function showLine(form: Dialog, offer: GpioOffer | undefined): void {
  const lines =
    offer?.kind === 'lines'
      ? [
          ...offer.outputs.filter(({ sources }) => sources.some((each) => each.isUserOutput)),
          ...offer.userOutputs,
        ]
      : [...OPTO_OUTPUTS, ...SOFT_TRIGGERS, ...PULSES].map((name) => ({ name, aliases: [] }));
  const names = [...new Set(lines.map(({ name }) => name))];
  const list = form.find('#gige-gpio-lines');
  if (list.data('names') !== names.join())
    list
      .data('names', names.join())
      .empty()
      .append(names.map((name) => option(name, withFullNames(form, name))));
  const typed = form.text('line').trim();
  const own = findSignal(lines, typed)?.name;
  const isMissing = offer !== undefined && typed !== '' && !own && !isEnv(typed);
  const meaning = isMissing ? form.t('gpio.noSuchLine') : withFullNames(form, own ?? typed);
  form
    .find('#gige-gpio-line-name')
    .text(meaning === typed ? '' : meaning)
    .toggleClass('gige-missing', isMissing);
}

function prepare(form: Dialog): void {
  let offer: GpioOffer | undefined;
  const draft = new PlanDraft(form, form.find('#gige-gpio-json'));
  showPlanChecks(form, draft, form.find('#gige-gpio-checks'));
  const showPresetsOf = showPresets(form, draft);
  showGrid(form, draft, form.find('#gige-gpio-grid'));
  const table = new LineTable(form, draft, form.find('#gige-gpio-routes'));
  new PulseEditor(form, draft, form.find('#gige-gpio-pulses'));

  const showSections = (): void => {
    const hasSwitch = offer?.kind !== 'lines';
    form.find('#gige-gpio-plan').toggle(draft.plan !== undefined);
    form.find('#gige-gpio-switch').toggle(hasSwitch);
    // Generators that the camera lacks stay in view, so that they can be removed.
    form.find('#gige-gpio-pulses').toggle(hasSwitch || Boolean(draft.get('pulses') ?? draft.get('clock')));
  };
  draft.watch(showSections);
  form.watch(['line'], () => showLine(form, offer));
  followOffer<GpioOffer>(form, form.find('#gige-gpio-offer'), {
    path: 'gpio-offer',
    simulated: { kind: 'switch' },
    onOffer(offered) {
      offer = offered;
      showSections();
      showLine(form, offer);
      showPresetsOf(offer?.kind === 'lines' ? offer : undefined);
      table.show(offer);
    },
  });
}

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
  onadd: useTabCamera,
  oneditprepare: dialog(prepare),
});
