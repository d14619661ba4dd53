import { formatMicroseconds } from '../../lib/common/duration';
import type { Pulse } from '../../lib/signals/cross-point';
import { timesOf } from '../../lib/signals/pulse-timing';
import { outputsFedBy } from '../../lib/signals/wiring';
import type { Wiring } from '../../lib/signals/wiring';
import { element, svgElement, withFullNames } from '../editor';
import type { Dialog } from '../editor';

const WIDTH = 460;
/** Where time zero and the end of the last cycle lie. */
const [ZERO, LAST] = [140, 430];
const LEAD_IN = 14;
const ROW = { height: 24, swing: 14 };
const MAX_CYCLES = 3;
/** A pulse that is too short to see is still drawn this wide. */
const MIN_PULSE_WIDTH = 1.5;

/** A named trace that changes level at each of `edges`. */
function trace(
  row: number,
  name: string,
  edges: number[],
  startsHigh: boolean,
  className: string,
): SVGElement[] {
  const low = (row + 1) * ROW.height - 4;
  const levelAfter = (count: number): number => (count % 2 === Number(startsHigh) ? low : low - ROW.swing);
  const steps = edges.map((x, index) => `H${x.toFixed(1)}V${levelAfter(index + 1)}`).join('');
  return [
    svgElement('text', { x: 0, y: low - 3 }, name),
    svgElement('path', { class: className, d: `M${ZERO - LEAD_IN} ${levelAfter(0)}${steps}H${WIDTH}` }),
  ];
}

/** Draws the timing diagram of one pulse generator, from the counts that the camera would be given. */
export function drawTiming(form: Dialog, wiring: Wiring, pulse: Pulse): (SVGElement | JQuery)[] {
  const { start, end, length, repeat, clear } = wiring.pulses[pulse];
  const { delay, width, period } = timesOf({ start, end, length }, wiring.clock);
  const cycles = Math.min(repeat || MAX_CYCLES, MAX_CYCLES);
  const at = (ticks: number): number => ZERO + ((LAST - ZERO) * ticks) / (cycles * length);
  const edges = Array.from({ length: cycles }, (_, cycle) => {
    const rise = at(cycle * length + start);
    return [rise, Math.max(at(cycle * length + end), rise + MIN_PULSE_WIDTH)];
  }).flat();

  const input = clear === 'free' ? undefined : wiring.routes[pulse];
  const rows: [string, number[], boolean, string][] = [];
  // A level clears the counter, so it is drawn counting from the moment that the level goes.
  const inputFalls = (clear === 'falling' || clear === 'high') !== input?.activeLow;
  if (input && input.source !== 'off') rows.push([input.source, [ZERO], inputFalls, 'gige-trace-input']);
  const outputs = outputsFedBy(wiring, pulse).filter((output) => !output.startsWith('pulse'));
  for (const output of outputs) rows.push([output, edges, wiring.routes[output]!.activeLow, 'gige-trace']);
  if (outputs.length === 0) rows.push([pulse, edges, false, 'gige-trace']);

  const bottom = rows.length * ROW.height;
  const marks = Array.from({ length: cycles + 1 }, (_, cycle) => [
    svgElement('path', { class: 'gige-mark', d: `M${at(cycle * length)} 0V${bottom + 2}` }),
    svgElement(
      'text',
      { x: at(cycle * length), y: bottom + 13, 'text-anchor': 'middle' },
      cycle ? formatMicroseconds(cycle * period) : '0',
    ),
  ]);
  const times = {
    delay: formatMicroseconds(delay),
    width: formatMicroseconds(width),
    period: formatMicroseconds(period),
  };
  const rate = Number((1e6 / period).toPrecision(5));
  const caption = form.t(`gpio.actual.${repeat === 1 ? 'once' : repeat === 0 ? 'endless' : 'burst'}`, {
    ...times,
    rate,
    repeat,
  });
  const svg = svgElement('svg', {
    viewBox: `0 0 ${WIDTH} ${bottom + 16}`,
    role: 'img',
    'aria-label': caption,
  });
  svg.append(
    ...marks.flat(),
    ...rows.flatMap(([name, ...rest], index) => trace(index, withFullNames(form, name), ...rest)),
  );
  return [svg, element('div', 'gige-caption', caption)];
}
