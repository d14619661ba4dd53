import { element, option } from '../elements';
import { VALUE_SHOWN } from '../form/time-reading';
import type { Detail, Value } from './model';

const SLIDER_STEPS = 500;
/** Wider ranges are addresses and counters, not something to tune by hand. */
const MAX_SLIDER_RANGE = 1e8;
/** From this ratio of the limits a slider is logarithmic, as suits an exposure time. */
const LOGARITHMIC_RATIO = 1000;

/** The input for a feature's value. */
export interface Control {
  root: JQuery;
  /** Shows the value, unless the user is editing the input. */
  show(value: Value | undefined, detail: Detail, isEnabled: boolean): void;
}

/** A value as text, in the feature's own representation. */
export function formatFeatureValue(value: Value | undefined, { type, representation }: Detail = {}): string {
  if (typeof value !== 'number') return String(value ?? '');
  if (representation === 'HexNumber' && value >= 0) return `0x${value.toString(16).toUpperCase()}`;
  return String(type === 'float' ? Number(value.toPrecision(7)) : value);
}

/** A number where the text is exactly one. Anything else stays text, for the camera layer to read or refuse. */
export function valueFrom(text: string): Value {
  if (text === 'true' || text === 'false') return text === 'true';
  const isNumber = /^\s*-?(0|[1-9]\d{0,14})(\.\d+)?\s*$/.test(text);
  return isNumber ? Number(text) : text;
}

/** The nearest value that the feature can take. */
export function nearestValid(value: number, { min, max, increment }: Detail): number {
  const [low, high, step] = [Number(min ?? 0), Number(max ?? Infinity), Number(increment)];
  if (!(step > 0)) return Math.max(low, Math.min(high, Number(value.toPrecision(4))));
  const steps = Math.min(Math.round((value - low) / step), Math.floor((high - low) / step));
  return Number((low + Math.max(0, steps) * step).toPrecision(12));
}

function choiceControl(onEdit: (value: Value) => void): Control {
  const select = element('select').on('change', () => onEdit(String(select.val())));
  let offered = '';
  return {
    root: select,
    show(value, { choices = [] }, isEnabled) {
      const all = [...new Set([...choices, ...(value === undefined ? [] : [String(value)])])];
      if (all.join() !== offered) select.empty().append(all.map((text) => option(text)));
      offered = all.join();
      if (select.val() !== value) select.val(String(value));
      select.prop('disabled', !isEnabled);
    },
  };
}

function switchControl(onEdit: (value: Value) => void): Control {
  const box = $('<input type="checkbox">').on('change', () => onEdit(box.is(':checked')));
  return {
    root: box,
    show: (value, _detail, isEnabled) =>
      void box.prop({ checked: /^(true|1)$/i.test(String(value)), disabled: !isEnabled }),
  };
}

function textControl(isNumber: boolean, onEdit: (value: Value) => void): Control {
  const input = $('<input type="text">');
  const slider = $('<input type="range" tabindex="-1">').attr({ min: 0, max: SLIDER_STEPS }).hide();
  let limits: Detail = {};
  let isBusy = false;
  const scale = (): [to: (value: number) => number, from: (position: number) => number] =>
    Number(limits.min) > 0 && Number(limits.max) / Number(limits.min) >= LOGARITHMIC_RATIO
      ? [Math.log, Math.exp]
      : [Number, Number];
  const commit = (): void => {
    isBusy = false;
    const text = String(input.val());
    onEdit(isNumber ? valueFrom(text.trim()) : text);
  };
  const root = input.add(slider).on('input', () => void (isBusy = true));
  root.on('change', commit).on('blur', () => void (isBusy = false));
  slider.on('input', () => {
    const [to, from] = scale();
    const [low, high] = [to(Number(limits.min)), to(Number(limits.max))];
    input.val(
      formatFeatureValue(
        nearestValid(from(low + ((high - low) * Number(slider.val())) / SLIDER_STEPS), limits),
        limits,
      ),
    );
    input.trigger(VALUE_SHOWN);
  });
  return {
    root,
    show(value, detail, isEnabled) {
      root.prop('disabled', !isEnabled);
      if (isBusy) return;
      limits = detail;
      const [min, max] = [Number(detail.min), Number(detail.max)];
      const [to] = scale();
      // Setting the same text again would undo the user's selection in it.
      if (input.val() !== formatFeatureValue(value, detail))
        input.val(formatFeatureValue(value, detail)).trigger(VALUE_SHOWN);
      slider.toggle(isEnabled && max > min && max - min <= MAX_SLIDER_RANGE);
      slider.val((SLIDER_STEPS * (to(Number(value)) - to(min))) / (to(max) - to(min)) || 0);
    },
  };
}

/** Creates the input that suits a feature's type. */
export function controlFor(type: Detail['type'], onEdit: (value: Value) => void): Control {
  if (type === 'enumeration') return choiceControl(onEdit);
  return type === 'boolean' ? switchControl(onEdit) : textControl(type !== 'string', onEdit);
}
