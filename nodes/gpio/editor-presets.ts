// Ready-made plans, and the plan that the camera has now.
import { isRecord } from '../../lib/common/values';
import { PULSES } from '../../lib/signals/cross-point';
import type { Pulse } from '../../lib/signals/cross-point';
import { busy, button, cameraLink, element, note } from '../editor';
import type { Dialog, PlanDraft } from '../editor';

interface Preset {
  pulse: object;
  /** The output that the generator feeds, and the input that starts it. */
  output: string;
  input?: string;
}

const ONCE = { repeat: 1, clear: 'rising' };
const PRESETS: Record<string, Preset> = {
  strobe: { pulse: { delay: '0us', width: '200us', ...ONCE }, output: 'optOut1', input: 'een' },
  delay: { pulse: { delay: '5ms', width: '100us', ...ONCE }, output: 'trigger0', input: 'optIn1' },
  reject: { pulse: { delay: '250ms', width: '50ms', ...ONCE }, output: 'optOut2', input: 'soft3' },
  freeRun: {
    pulse: { delay: '0us', width: '1ms', period: '40ms', repeat: 0, clear: 'free' },
    output: 'trigger0',
  },
};

function section(draft: PlanDraft, name: string): object {
  const value = draft.get(name);
  return isRecord(value) ? value : {};
}

/** Adds to the plan. It takes over the generator that feeds its output, or else a free one. */
function addPreset(draft: PlanDraft, { pulse, output, input = 'off' }: Preset): Pulse | undefined {
  const generator =
    PULSES.find((name) => draft.get('routes', output) === name) ??
    PULSES.find((name) => !draft.get('pulses', name));
  if (!generator) return undefined;
  draft.replace({
    ...draft.plan,
    pulses: { ...section(draft, 'pulses'), [generator]: pulse },
    routes: { ...section(draft, 'routes'), [generator]: input, [output]: generator },
  });
  return generator;
}

export function showPresets(form: Dialog, draft: PlanDraft): void {
  const { t } = form;
  const message = form.find('#gige-gpio-note');
  const select = form.find('#gige-gpio-preset');
  select.append(
    ['', ...Object.keys(PRESETS), 'clear'].map((name) =>
      element('option', '', t(`gpio.presets.${name || 'choose'}`)).val(name),
    ),
  );
  select.on('change', () => {
    const name = String(select.val());
    const preset = PRESETS[name];
    select.val('');
    note(message);
    if (name === 'clear') draft.replace({});
    if (!preset) return;
    const generator = addPreset(draft, preset);
    if (generator) note(message, t(`gpio.presetTips.${name}`, { generator }));
    else note(message, t('gpio.noFreeGenerator'), 'error');
  });

  const link = cameraLink(form);
  const read = button('download', t('gpio.read'), () =>
    busy(read, message, async () => {
      await link.connect();
      const {
        clock,
        pulses = {},
        routes = {},
        timing = {},
      } = await link.call<Record<string, Record<string, unknown>>>('GET', 'gpio');
      // What is idle stays out, so that this node does not claim it.
      const running = Object.entries(pulses).filter(([name]) => name in timing);
      const connected = Object.entries(routes).filter(([, source]) => !/^off$/i.test(String(source)));
      draft.replace({
        ...(running.length > 0 && { clock, pulses: Object.fromEntries(running) }),
        ...(connected.length > 0 && { routes: Object.fromEntries(connected) }),
      });
      note(message, t(running.length + connected.length > 0 ? 'gpio.wasRead' : 'gpio.nothingSet'), 'good');
    }),
  );
  form.find('#gige-gpio-tools').append(read.attr('title', t('gpio.readTip')));
}
