import { messageOf } from '../../lib/common/errors';
import { findSignal, switchTriggerOffer, WIRED_SOURCES } from '../../lib/signals/offer';
import type { TriggerOffer } from '../../lib/signals/offer';
import { isOneOf } from '../../lib/signals/plan-input';
import {
  ACTION_KEYS,
  MAX_STEPS,
  parseTriggerPlan,
  REGION_FIELDS,
  TRIGGER_MODES,
} from '../../lib/signals/trigger-plan';
import {
  asText,
  button,
  element,
  followOffer,
  formRow,
  headingRow,
  iconButton,
  note,
  validOrUndefined,
  withFullNames,
} from '../editor';
import type { Dialog, PlanDraft } from '../editor';
import { ANY_CAMERA, fieldsFor, sourceForMode, sourcesFor, withModeAndSource } from './editor-choices';
import type { Plan } from './editor-choices';

const STEP_FIELDS = ['name', 'exposure', 'gain', ...REGION_FIELDS];
/** The sources that have a label in texts.json. */
const NAMED_SOURCES = ['', 'software', 'internal', 'action'];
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

/** A plan may leave its mode and its source to be inferred. */
function modeAndSourceOf(plan: Plan): { mode: string; source: string } {
  const parsed = validOrUndefined(() => parseTriggerPlan(plan));
  if (parsed) return { mode: parsed.mode, source: parsed.source?.name ?? '' };
  return { mode: asText(plan.mode), source: asText(plan.source) };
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

function planRows(form: Dialog, draft: PlanDraft, plan: Plan, offer: TriggerOffer): JQuery[] {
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
  const sourceLabel = (name: string): string => {
    if (NAMED_SOURCES.includes(name)) return t(`trigger.sources.${name || 'none'}`);
    const isGuess = offer === ANY_CAMERA && name.startsWith('Line');
    return isGuess ? t('trigger.sources.Line', { name }) : withFullNames(form, name);
  };
  const sources = (names: string[]): [string, string][] => names.map((name) => [name, sourceLabel(name)]);

  const modeNames = ['', ...TRIGGER_MODES.filter((each) => offer.modes.includes(each) || each === mode)];
  const modeChoices = labelled('modes', modeNames).map(([value, name]): [string, string] => [
    value,
    value && !isOneOf(offer.modes, value) ? t('gige.offer.missing', { name }) : name,
  ]);
  const modes = draft.select(['mode'], modeChoices, (chosen) => {
    const wanted = source || (mode === '' || mode === 'continuous' ? 'software' : '');
    draft.replace(withModeAndSource(offer, plan, chosen, sourceForMode(offer, chosen, wanted)));
  });
  const rows = [row('mode', modes.val(mode))];
  if (!isOneOf(TRIGGER_MODES, mode)) return rows;

  const controls: Record<string, () => JQuery | JQuery[]> = {
    source: () => {
      const choices = sources(sourcesFor(offer, mode));
      const typed = plan.source ? asText(plan.source) : source;
      const own = findSignal(offer.sources, source)?.name;
      // The stored source is listed as it is typed, with what it means on this camera.
      if (!choices.some(([value]) => value === typed)) {
        const name = own && own !== typed ? `${typed} (${sourceLabel(own)})` : sourceLabel(typed);
        const isMissing = typed && !own && offer !== ANY_CAMERA;
        choices.push([typed, isMissing ? t('gige.offer.missing', { name }) : name]);
      }
      const select = draft.select(['source'], choices, (chosen) =>
        draft.replace(withModeAndSource(offer, plan, mode, chosen)),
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
    readout: () => row('readout', draft.select(['readout'], sources(['', 'software', ...WIRED_SOURCES]))),
    action: () =>
      ACTION_KEYS.map((key) => row(key, draft.input(['action', key], '1', true).addClass('gige-short'))),
    steps: () => stepsTable(form, draft),
    repeat: () => number('repeat', t('trigger.endless')),
  };
  const tip = element('div', 'gige-note gige-indent', t(`trigger.tips.${mode}`));
  const { fields, lacking } = fieldsFor(offer, mode, source);
  // A field that the camera lacks is shown while the plan has it, so that it can be emptied.
  const stray = lacking.filter((name) => name in plan && plan[name] !== 'rising');
  const shown = fields
    .filter((name) => !lacking.includes(name) || stray.includes(name))
    .filter((name) => name !== 'edge' || !asText(plan.source).startsWith('!'));
  const rowsOf = (name: string): JQuery[] => {
    const created = [controls[name]?.() ?? []].flat();
    if (!stray.includes(name)) return created;
    return [...created, element('div', 'gige-note gige-indent gige-missing', t('trigger.lacking'))];
  };
  return [...rows, tip, ...shown.flatMap(rowsOf)];
}

/** Shows the fields of a trigger plan that apply to the chosen camera, mode and source. */
export function showPlanFields(form: Dialog, draft: PlanDraft, container: JQuery): void {
  const [fields, errorNote] = [element('div'), element('div', 'gige-note gige-plan-fault')];
  let offer = ANY_CAMERA;
  container.append(fields, errorNote);
  const draw = (): void => {
    const focused = fields.find(':focus').attr('id');
    fields.empty().append(draft.plan ? planRows(form, draft, draft.plan, offer) : []);
    if (focused) fields.find(`#${focused}`).trigger('focus');
  };
  followOffer(form, form.find('#gige-trigger-offer'), {
    path: 'trigger-offer',
    simulated: switchTriggerOffer(false),
    onOffer(offered) {
      offer = offered ?? ANY_CAMERA;
      draw();
    },
  });
  draft.watch((isReplaced) => {
    const { plan } = draft;
    if (isReplaced) draw();
    try {
      if (plan && Object.keys(plan).length > 0) parseTriggerPlan(plan);
      note(errorNote);
    } catch (error) {
      note(errorNote, messageOf(error), 'error');
    }
  });
}
