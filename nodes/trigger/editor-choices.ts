// Which modes, sources and fields the trigger dialog shows for a camera.
import { isOneOf } from '../../lib/signals/plan-input';
import { findSignal, sourceOffer, switchTriggerOffer } from '../../lib/signals/offer';
import type { TriggerOffer } from '../../lib/signals/offer';
import { MODE_FIELDS, TRIGGER_MODES } from '../../lib/signals/trigger-plan';
import type { TriggerMode } from '../../lib/signals/trigger-plan';

/** A plan as it is typed. */
export type Plan = Record<string, unknown>;

const STANDARD_MODES: TriggerMode[] = ['edge', 'pulse-width'];
const JAI = switchTriggerOffer(true);
/** What is offered for a camera that has not answered: JAI's sources, and the standard's first lines. */
export const ANY_CAMERA: TriggerOffer = {
  ...JAI,
  sources: [
    ...JAI.sources,
    ...['Line0', 'Line1', 'Line2', 'Line3'].map((name) => sourceOffer(name, STANDARD_MODES, STANDARD_MODES)),
  ],
};
/** What a new mode or source starts with, so that the plan is valid at once. */
const INITIAL_VALUES = { rate: 10, steps: [{ exposure: '1ms' }, { exposure: '4ms' }] };

/** The names of the sources that the camera takes in a mode. */
export function sourcesFor({ sources }: TriggerOffer, mode: string): string[] {
  const names = sources.filter(({ modes }) => isOneOf(modes, mode)).map(({ name }) => name);
  // Without a source a free-running camera takes the software trigger, so it needs one.
  return names.includes('software') ? ['', ...names] : names;
}

/** The fields that apply to a mode and source, and those of them that the camera lacks. */
export function fieldsFor(
  offer: TriggerOffer,
  mode: TriggerMode,
  source: string,
): { fields: string[]; lacking: string[] } {
  const isAction = /^action\d*$/i.test(source);
  const isWired = !['', 'software', 'internal'].includes(source) && !isAction;
  const shown: Record<string, boolean> = {
    edge: isWired,
    delay: isWired,
    rate: mode === 'continuous' || source === 'internal',
    action: isAction,
    generator: false,
    exposure: mode !== 'sequence',
  };
  const hasFalling = findSignal(offer.sources, source)?.fallingModes.includes(mode) ?? true;
  const fields = MODE_FIELDS[mode].filter((name) => shown[name] ?? true);
  return {
    fields,
    lacking: fields.filter((name) => (name === 'edge' ? !hasFalling : offer.lacks.includes(name))),
  };
}

/** The plan with another mode or source, without the fields that no longer apply. */
export function withModeAndSource(offer: TriggerOffer, plan: Plan, mode: string, source: string): Plan {
  if (!isOneOf(TRIGGER_MODES, mode)) return {};
  const { fields, lacking } = fieldsFor(offer, mode, source);
  const kept = [...fields, ...(mode === 'continuous' ? [] : ['generator'])].filter(
    (name) => name !== 'source' && !lacking.includes(name),
  );
  return {
    mode,
    ...(mode !== 'continuous' && source && { source }),
    ...(mode !== 'continuous' && source === 'internal' && { rate: INITIAL_VALUES.rate }),
    ...(mode === 'sequence' && { steps: INITIAL_VALUES.steps }),
    ...Object.fromEntries(Object.entries(plan).filter(([name]) => kept.includes(name))),
  };
}

/** The source to go with a newly chosen mode: `wanted`, unless the camera has it only in other modes. */
export function sourceForMode(offer: TriggerOffer, mode: string, wanted: string): string {
  const names = sourcesFor(offer, mode);
  const own = findSignal(offer.sources, wanted)?.name;
  const isForeign = own === undefined && !['', 'software'].includes(wanted);
  return isForeign || names.includes(own ?? wanted) ? wanted : (names.find(Boolean) ?? wanted);
}
