// Plots one region's values on a line for the good pictures and a line for the bad ones.
import { formatValue } from '../../../../lib/inspect/format-value';
import type { Limits } from '../../../../lib/inspect/measures';
import { limitsOf } from '../../../../lib/inspect/regions';
import type { Region } from '../../../../lib/inspect/regions';
import { element } from '../../../editor';
import type { Dialog } from '../../../editor';
import { KINDS, valueOf } from './results';
import type { Run } from './results';

/** The share of the width that stays free at either end. */
const MARGIN = 0.05;
/** Multiples of it spread the dots evenly over a line's height, so that equal values do not hide each other. */
const GOLDEN_RATIO = 0.618;

const valuesIn = ({ min, max }: Limits = {}): number[] => [min, max].filter((limit) => limit !== undefined);

/** The plot. What fails is shaded, and each suggested limit is a dashed line. A click on a dot calls `onPick`. */
export function plotOf(
  t: Dialog['t'],
  region: Region,
  runs: Run[],
  suggested: Limits | undefined,
  onPick: (run: Run) => void,
): JQuery {
  const limits = limitsOf(region);
  const values = runs.flatMap((run) => valueOf(run, region) ?? []);
  const all = [...values, ...valuesIn(suggested), ...valuesIn(limits)];
  const [low, high] = all.length > 0 ? [Math.min(...all), Math.max(...all)] : [0, 0];
  const shareOf = (value: number): number =>
    high > low ? MARGIN + ((1 - 2 * MARGIN) * (value - low)) / (high - low) : 0.5;
  const percent = (share: number): string => `${100 * share}%`;

  const field = element('div', 'gige-plot-field');
  if (limits.min !== undefined)
    field.append(element('i', 'gige-plot-below').css('width', percent(shareOf(limits.min))));
  if (limits.max !== undefined)
    field.append(element('i', 'gige-plot-above').css('left', percent(shareOf(limits.max))));
  for (const limit of valuesIn(suggested)) {
    field.append(element('i', 'gige-plot-suggested').css('left', percent(shareOf(limit))));
  }
  runs.forEach((run, index) => {
    const value = valueOf(run, region);
    if (value === null) return;
    const height = (KINDS.indexOf(run.kind) + 0.25 + ((index * GOLDEN_RATIO) % 1) / 2) / KINDS.length;
    element('b', 'gige-dot')
      .attr({ 'data-kind': run.kind, title: `${run.still.name}: ${formatValue(value, region.measure)}` })
      .css({ left: percent(shareOf(value)), top: percent(height) })
      .on('click', () => onPick(run))
      .appendTo(field);
  });
  const ticks = [...new Set([low, (low + high) / 2, high])].map((value) =>
    element('span', '', formatValue(value, region.measure)).css('left', percent(shareOf(value))),
  );
  return element('div', 'gige-plot gige-caption').append(
    KINDS.map((kind) => element('span', '', t(`inspect.trial.${kind}`))),
    field,
    element('div', 'gige-plot-axis').append(all.length > 0 ? ticks : []),
  );
}
