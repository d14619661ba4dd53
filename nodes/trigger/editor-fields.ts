import { messageOf } from '../../lib/common/errors';
import { OPTO_INPUTS, PULSES, SOFT_TRIGGERS } from '../../lib/signals/cross-point';
import { isOneOf } from '../../lib/signals/plan-input';
import {
  ACTION_KEYS,
  MAX_STEPS,
  MODE_FIELDS,
  parseTriggerPlan,
  REGION_FIELDS,
  TRIGGER_MODES,
} from '../../lib/signals/trigger-plan';
import type { TriggerMode } from '../../lib/signals/trigger-plan';
import {
  asText,
  button,
  element,
  formRow,
  headingRow,
  iconButton,
  note,
  validOrUndefined,
  withFullNames,
} from '../editor';
import type { Dialog, PlanDraft } from '../editor';

const WIRED_SOURCES = [...OPTO_INPUTS, ...SOFT_TRIGGERS, ...PULSES];
const STANDARD_LINES = ['Line0', 'Line1', 'Line2', 'Line3'];
const STEP_FIELDS = ['name', 'exposure', 'gain', ...REGION_FIELDS];
/** What a new mode or source starts with, so that the plan is valid at once. */
const INITIAL_VALUES = { rate: 10, steps: [{ exposure: '1ms' }, { exposure: '4ms' }] };
/** The icon of each row's label. The rows that are left are the keys of an action command. */
const ICONS: Record<string, string> = {
  mode: 'sliders',
  source: 'sign-in',
  edge: 'level-up',
  delay: 'hourglass-half',
  rate: 'tachometer',
  exposure: 'sun-o',
  readout: 'sign-out',
  repeat: 'repeat',
};

type Plan = Record<string, unknown>;

/** A plan may leave its mode and its source to be inferred. */
function modeAndSourceOf(plan: Plan): { mode: string; source: string } {
  const parsed = validOrUndefined(() => parseTriggerPlan(plan));
  if (parsed) return { mode: parsed.mode, source: parsed.source?.name ?? '' };
  return { mode: asText(plan.mode), source: asText(plan.source) };
}

function fieldsFor(mode: TriggerMode, source: string): string[] {
  const isAction = /^action/i.test(source);
  const isWired = !['', 'software', 'internal'].includes(source) && !isAction;
  const shown: Record<string, boolean> = {
    edge: isWired,
    delay: isWired,
    rate: mode === 'continuous' || source === 'internal',
    action: isAction,
    generator: false,
    exposure: mode !== 'sequence',
  };
  return MODE_FIELDS[mode].filter((name) => shown[name] ?? true);
}

/** The plan with another mode or source, without the fields that no longer apply. */
function withModeAndSource(plan: Plan, mode: string, source: string): Plan {
  if (!isOneOf(TRIGGER_MODES, mode)) return {};
  const kept = [...fieldsFor(mode, source), ...(mode === 'continuous' ? [] : ['generator'])];
  const fields = Object.entries(plan).filter(([name]) => kept.includes(name) && name !== 'source');
  return {
    mode,
    ...(mode !== 'continuous' && source && { source }),
    ...(mode !== 'continuous' && source === 'internal' && { rate: INITIAL_VALUES.rate }),
    ...(mode === 'sequence' && { steps: INITIAL_VALUES.steps }),
    ...Object.fromEntries(fields),
  };
}

function stepsTable({ t }: Dialog, draft: PlanDraft): JQuery[] {
  const stored = draft.get('steps');
  const steps: unknown[] = Array.isArray(stored) ? stored : [];
  const replace = (changed: unknown[]): void => draft.replace({ ...draft.plan, steps: changed });
  const rows = steps.map((_, index) => {
    const inputs = STEP_FIELDS.map((name) => {
      const path = ['steps', index, name];
      const input = name === 'exposure' ? draft.timeInput(path) : draft.input(path, '', name !== 'name');
      input.first().attr('aria-label', `${t(`trigger.step.${name}`)} ${index + 1}`);
      return element('td').append(input);
    });
    const removeStep = (): void => replace(steps.filter((_, other) => other !== index));
    const remove = iconButton('remove', t('trigger.removeStep'), removeStep).prop(
      'disabled',
      steps.length === 1,
    );
    return element('tr').append(element('th', '', String(index + 1)), inputs, element('td').append(remove));
  });
  const headings = ['', ...STEP_FIELDS.map((name) => t(`trigger.step.${name}`)), ''];
  const add = button('plus', t('trigger.addStep'), () => replace([...steps, {}])).prop(
    'disabled',
    steps.length >= MAX_STEPS,
  );
  return [
    element('table', 'gige-table gige-steps').append(headingRow(headings), rows),
    element('div', 'gige-toolbar').append(add, element('span', 'gige-caption', t('trigger.stepTip'))),
  ];
}

function planRows(form: Dialog, draft: PlanDraft, plan: Plan): JQuery[] {
  const { t } = form;
  const { mode, source } = modeAndSourceOf(plan);
  const row = (name: string, control: JQuery, unit = ''): JQuery => {
    const label = t(`trigger.field.${name}`);
    const created = formRow(`gige-trigger-${name}`, ICONS[name] ?? 'key', label, control);
    return created.append(unit && element('span', 'gige-unit', unit));
  };
  const number = (name: string, placeholder: string): JQuery =>
    row(name, draft.input([name], placeholder, true).addClass('gige-short'), t(`trigger.unit.${name}`));
  const time = (name: string, placeholder: string): JQuery => {
    const control = draft.timeInput([name], placeholder);
    control.first().addClass('gige-short');
    return row(name, control, t('trigger.unit.time'));
  };
  const labelled = (group: string, values: readonly string[]): [string, string][] =>
    values.map((value) => [value, t(`trigger.${group}.${value || 'none'}`)]);
  const sources = (first: string[]): [string, string][] => [
    ...labelled('sources', first),
    ...[...WIRED_SOURCES, ...STANDARD_LINES].map((name): [string, string] => [
      name,
      name.startsWith('Line') ? t('trigger.sources.Line', { name }) : withFullNames(form, name),
    ]),
  ];

  const modes = draft.select(['mode'], labelled('modes', ['', ...TRIGGER_MODES]), (chosen) =>
    draft.replace(
      withModeAndSource(plan, chosen, source || (mode === '' || mode === 'continuous' ? 'software' : '')),
    ),
  );
  const rows = [row('mode', modes.val(mode))];
  if (!isOneOf(TRIGGER_MODES, mode)) return rows;

  const controls: Record<string, () => JQuery | JQuery[]> = {
    source: () => {
      const choices = sources(['', 'software', 'internal', 'action']);
      const select = draft.select(['source'], choices, (chosen) =>
        draft.replace(withModeAndSource(plan, mode, chosen)),
      );
      return row('source', plan.source ? select : select.val(source));
    },
    edge: () =>
      row(
        'edge',
        draft.select(['edge'], labelled('edges', [plan.edge === 'rising' ? 'rising' : '', 'falling'])),
      ),
    delay: () => time('delay', t('trigger.none')),
    rate: () => number('rate', mode === 'continuous' ? t('trigger.fullRate') : ''),
    exposure: () => time('exposure', t(mode === 'pulse-width' ? 'trigger.asPulse' : 'trigger.asSet')),
    readout: () => row('readout', draft.select(['readout'], sources(['', 'software']))),
    action: () =>
      ACTION_KEYS.map((key) => row(key, draft.input(['action', key], '1', true).addClass('gige-short'))),
    steps: () => stepsTable(form, draft),
    repeat: () => number('repeat', t('trigger.endless')),
  };
  const tip = element('div', 'gige-note gige-indent', t(`trigger.tips.${mode}`));
  const shown = fieldsFor(mode, source).filter(
    (name) => name !== 'edge' || !asText(plan.source).startsWith('!'),
  );
  return [...rows, tip, ...shown.flatMap((name) => controls[name]?.() ?? [])];
}

/** Shows the fields of a trigger plan that apply to the chosen mode and source. */
export function showPlanFields(form: Dialog, draft: PlanDraft, container: JQuery): void {
  const [fields, errorNote] = [element('div'), element('div', 'gige-note gige-plan-fault')];
  container.append(fields, errorNote);
  draft.watch((isReplaced) => {
    const { plan } = draft;
    if (isReplaced) {
      const focused = fields.find(':focus').attr('id');
      fields.empty().append(plan ? planRows(form, draft, plan) : []);
      if (focused) fields.find(`#${focused}`).trigger('focus');
    }
    try {
      if (plan && Object.keys(plan).length > 0) parseTriggerPlan(plan);
      note(errorNote);
    } catch (error) {
      note(errorNote, messageOf(error), 'error');
    }
  });
}
