// The presets of a camera that has no pulse generators.
import { findSignal } from '../../lib/signals/offer';
import type { LineOffer, OutputOffer } from '../../lib/signals/offer';
import { demandsOf } from '../../lib/signals/conflicts';
import { asText, otherPlans } from '../editor';
import type { Dialog, PlanDraft } from '../editor';
import { keysOf, routesIn } from './editor-lines';

const REJECT_WIDTH = '50ms';

type Sources = OutputOffer['sources'];

/** What each preset can connect an output to. */
const SOURCES: Record<string, (output: OutputOffer) => Sources> = {
  strobe: ({ sources }) => sources.filter(({ aliases }) => aliases.includes('een')),
  reject: ({ sources }) => sources.filter(({ isUserOutput }) => isUserOutput),
};

/** The presets that one of the camera's outputs can do. */
export function linePresets({ outputs }: LineOffer): string[] {
  return Object.keys(SOURCES).filter((name) => outputs.some((output) => SOURCES[name]!(output).length > 0));
}

/** Puts the preset on the output that has it already, or else on a free one. Gives that, or undefined. */
export function addLinePreset(
  form: Dialog,
  draft: PlanDraft,
  { outputs }: LineOffer,
  preset: string,
): string | undefined {
  const others = otherPlans(form).flatMap(demandsOf);
  const sourceAt = (output: OutputOffer, route: unknown): Sources[number] | undefined =>
    findSignal(output.sources, asText(route).replace('!', ''));
  const routed = (output: OutputOffer): Sources =>
    [
      ...keysOf(draft, outputs, output).map((key) => routesIn(draft)[key]),
      ...others.filter(({ resource }) => findSignal(outputs, resource) === output).map(({ value }) => value),
    ].flatMap((route) => sourceAt(output, route) ?? []);
  const isOwn = (output: OutputOffer): boolean => keysOf(draft, outputs, output).length > 0;
  const kept = outputs.find(
    (output) => isOwn(output) && SOURCES[preset]!(output).includes(routed(output)[0]!),
  );
  // Two outputs that follow one user output would switch together.
  const used = outputs.flatMap(routed).flatMap(({ isUserOutput, aliases }) => (isUserOutput ? aliases : []));
  const freeSource = (output: OutputOffer): Sources[number] | undefined =>
    SOURCES[preset]!(output).find(({ aliases }) => !aliases.some((alias) => used.includes(alias)));
  const free = outputs.filter(
    (output) => !isOwn(output) && routed(output).length === 0 && freeSource(output),
  );
  // As on a JAI camera, the first output is left to the reject gate.
  const output =
    kept ?? (preset === 'strobe' ? (free.find((each) => each !== outputs[0]) ?? free[0]) : free[0]);
  if (!output) return undefined;
  if (!kept)
    draft.replace({ ...draft.plan, routes: { ...routesIn(draft), [output.name]: freeSource(output)!.name } });
  if (preset === 'reject') {
    form.set('action', 'pulse');
    form.set('line', output.name);
    if (form.text('width') === '') form.set('width', REJECT_WIDTH);
  }
  return output.name;
}
