import { isRecord } from '../../lib/common/values';
import { demandsOf } from '../../lib/signals/conflicts';
import type { OwnedPlan } from '../../lib/signals/conflicts';
import { PULSES, SOFT_TRIGGERS } from '../../lib/signals/cross-point';
import type { LineOffer } from '../../lib/signals/offer';
import { isOneOf } from '../../lib/signals/plan-input';
import { asText, cameraClient, note, otherPlans, taskButton, withFullNames } from '../editor';
import type { Dialog, PlanDraft } from '../editor';
import { addLinePreset, linePresets } from './editor-line-presets';

interface Preset {
  pulse: object;
  /** The output that the generator feeds, and the input that starts it. `soft` is any free soft trigger. */
  output: string;
  input: string;
}

const ONCE = { repeat: 1, clear: 'rising' };
/** The reject gate and the strobe are on the outputs that the station example and the tutorial use. */
const PRESETS: Record<string, Preset> = {
  strobe: { pulse: { delay: '0us', width: '200us', ...ONCE }, output: 'optOut2', input: 'een' },
  delay: { pulse: { delay: '5ms', width: '100us', ...ONCE }, output: 'trigger0', input: 'optIn1' },
  reject: { pulse: { delay: '250ms', width: '50ms', ...ONCE }, output: 'optOut1', input: 'soft' },
  freeRun: {
    pulse: { delay: '0us', width: '1ms', period: '40ms', repeat: 0, clear: 'free' },
    output: 'trigger0',
    input: 'off',
  },
};

type Section = Record<string, unknown>;

function section(draft: PlanDraft, name: string): Section {
  const value = draft.get(name);
  return isRecord(value) ? { ...value } : {};
}

function sourceIn(route: unknown): string {
  return asText(route).replace('!', '').trim().toLowerCase();
}

/** Takes `output` out of the plan, and with it the generators that then feed nothing. */
function disconnect(routes: Section, pulses: Section, output: string): void {
  const source = sourceIn(routes[output]);
  delete routes[output];
  delete pulses[output];
  if (isOneOf(PULSES, source) && !Object.values(routes).map(sourceIn).includes(source))
    disconnect(routes, pulses, source);
}

/** Replaces what drove the preset's output. Gives undefined if no generator or soft trigger is free. */
function addPreset(draft: PlanDraft, preset: Preset, others: OwnedPlan[]): string | undefined {
  const { pulse, output } = preset;
  const [routes, pulses] = [section(draft, 'routes'), section(draft, 'pulses')];
  const inversion = asText(routes[output]).includes('!') ? '!' : '';
  const demands = others.flatMap(demandsOf);
  // A trigger node may already name the generator that is to drive this output.
  const former = [sourceIn(routes[output]), demands.find(({ resource }) => resource === output)?.value];
  disconnect(routes, pulses, output);
  const used = [
    ...Object.keys({ ...pulses, ...routes }),
    ...Object.values(routes).map(sourceIn),
    ...demands
      .filter(({ resource }) => resource !== output)
      .flatMap(({ resource, value, input }) => [resource, sourceIn(input ?? value)]),
  ];
  const isFree = (name: string): boolean => !used.includes(name);
  const generator = [...PULSES.filter((name) => former.includes(name)), ...PULSES].find(isFree);
  const input = preset.input === 'soft' ? SOFT_TRIGGERS.findLast(isFree) : preset.input;
  if (!generator || !input) return undefined;
  draft.replace({
    ...draft.plan,
    pulses: { ...pulses, [generator]: pulse },
    routes: { ...routes, [generator]: input, [output]: inversion + generator },
  });
  return generator;
}

/** Adds the presets, and the button that reads the camera's current plan. The result takes the camera's lines. */
export function showPresets(form: Dialog, draft: PlanDraft): (lines: LineOffer | undefined) => void {
  let lines: LineOffer | undefined;
  const { t } = form;
  const message = form.find('#gige-gpio-note');
  const select = form.find('#gige-gpio-preset');
  select.on('change', () => {
    const name = String(select.val());
    const preset = PRESETS[name];
    select.val('');
    note(message);
    if (name === 'clear') draft.replace({});
    if (!preset) return;
    if (lines) {
      const output = addLinePreset(form, draft, lines, name);
      if (!output) return note(message, t('gpio.lines.nothingFree'), 'error');
      return note(message, t(`gpio.lines.presetTips.${name}`, { output }));
    }
    const generator = addPreset(draft, preset, otherPlans(form));
    if (!generator) return note(message, t('gpio.nothingFree'), 'error');
    // The generator now times the pulse on the node's line, which would refuse another width.
    if (form.text('line') === preset.output) form.set('width', '');
    note(message, t(`gpio.presetTips.${name}`, { generator: withFullNames(form, generator) }));
  });

  const client = cameraClient(form);
  const read = taskButton('download', t('gpio.read'), message, async () => {
    await client.connect();
    const {
      clock,
      pulses = {},
      routes = {},
      timing = {},
    } = await client.call<Record<string, Record<string, unknown>>>('GET', 'gpio');
    // Unused generators and outputs are left out, so that other nodes can still use them.
    const running = Object.entries(pulses).filter(([name]) => name in timing);
    const connected = Object.entries(routes).filter(([, source]) => !/^off$/i.test(String(source)));
    draft.replace({
      ...(running.length > 0 && { clock, pulses: Object.fromEntries(running) }),
      ...(connected.length > 0 && { routes: Object.fromEntries(connected) }),
    });
    note(message, t(running.length + connected.length > 0 ? 'gpio.wasRead' : 'gpio.nothingSet'), 'good');
  });
  form.find('#gige-gpio-tools').append(read.attr('title', t('gpio.readTip')));

  const options = select.children().toArray();
  return (offered) => {
    if (offered !== lines) note(message);
    lines = offered;
    const usable = offered ? linePresets(offered) : Object.keys(PRESETS);
    const isShown = (value: string): boolean => !(value in PRESETS) || usable.includes(value);
    select.children().detach();
    select.append(options.filter((each) => isShown(each.getAttribute('value') ?? ''))).val('');
  };
}
