// Shows beside each time field how its text was interpreted, since a bare number may mean µs, ms or s.
import { parseMicroseconds, scaleMicroseconds } from '../../../lib/common/duration';
import { numberIn } from '../../../lib/common/values';
import { convertUnit, numberFrom } from '../../../lib/genicam/typed-value';
import { element } from '../elements';

/** Gives the microseconds that a field's text stands for. Throws, or gives undefined, if it is no time. */
export type TimeParser = (text: string) => number | undefined;

/** Trigger this event on an input after setting its value from code. */
export const VALUE_SHOWN = 'gige-value-shown';

const ANY_TIME = { min: 0, max: Number.MAX_SAFE_INTEGER };

/** The kinds of time field, each read as the runtime reads it. */
export const timeIn = {
  /** `2.5us`, `10 ms`, or a bare number of microseconds. */
  text: (text: string): number => parseMicroseconds('The time', text),
  milliseconds: (text: string): number => numberIn('The time', text, ANY_TIME) * 1e3,
  seconds: (text: string): number => numberIn('The time', text, ANY_TIME) * 1e6,
  /** A camera feature that has this unit, which need not be a time. */
  feature: (text: string, unit = ''): number | undefined =>
    convertUnit(Number(numberFrom('The time', text, unit)), unit, 'us'),
};

function readingOf(text: string, parse: TimeParser): string {
  try {
    const microseconds = parse(text);
    if (microseconds === undefined) return '';
    const [value, unit] = scaleMicroseconds(microseconds);
    return `= ${Number(value.toPrecision(10))} ${unit}`;
  } catch {
    // The field's own check says what is wrong.
    return '';
  }
}

/** An element that follows `input` with a text such as "= 250 µs". It is empty while the input holds no time. */
export function timeReading(input: JQuery, parse: TimeParser): JQuery {
  const reading = element('span', 'gige-time-reading');
  const update = (): void => void reading.text(readingOf(String(input.val() ?? ''), parse));
  input.on(`input change ${VALUE_SHOWN}`, update);
  update();
  return reading;
}
