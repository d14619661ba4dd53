// Helpers for the regions that are being edited in the dialog.
import { isRecord } from '../../lib/common/values';
import { formatValue } from '../../lib/inspect/format-value';
import { listFrom, parseRegions } from '../../lib/inspect/regions';
import type { Measure, Region } from '../../lib/inspect/regions';
import { validOrUndefined } from '../editor';

/** A region as the user entered it. It may be incomplete or invalid. */
export type Draft = Record<string, unknown>;

/** The fields that a measure has beside its place and limits. */
export const EXTRA_FIELDS: Partial<Record<Measure, string[]>> = {
  coverage: ['low', 'high'],
  blobs: ['low', 'high', 'minArea', 'maxArea'],
  colour: ['colour'],
  difference: ['reference'],
};

/** The stored regions as drafts; undefined for a value that the table cannot show, such as `${ENV}`. */
export function draftsFrom(stored: unknown): Draft[] | undefined {
  const value =
    typeof stored === 'string' ? validOrUndefined(() => listFrom(stored)) : structuredClone(stored);
  const list: unknown[] = Array.isArray(value) ? value : [value];
  return list.every(isRecord) ? list : undefined;
}

/** Each draft as the runtime reads it, or undefined where it is faulty. */
export function regionOf(draft: Draft): Region | undefined {
  return validOrUndefined(() => parseRegions([draft])[0]);
}

/** Stores typed text in a draft, as a number where it is one. Blank text removes the field. */
export function setField(draft: Draft, key: string, typed: string): void {
  const text = typed.trim();
  if (text === '') delete draft[key];
  else draft[key] = key !== 'name' && Number.isFinite(Number(text)) ? Number(text) : text;
}

/** Changes the measure, and removes the limits and taught values of the previous one. */
export function setMeasure(draft: Draft, measure: Measure): void {
  const kept = EXTRA_FIELDS[measure] ?? [];
  for (const key of ['min', 'max', 'color', ...Object.values(EXTRA_FIELDS).flat()]) {
    if (!kept.includes(key)) delete draft[key];
  }
  draft.measure = measure;
}

/** A name such as `region3` that no draft has yet. */
export function freeName(drafts: Draft[]): string {
  let number = drafts.length + 1;
  while (drafts.some(({ name }) => name === `region${number}`)) number++;
  return `region${number}`;
}

/** Limits to start from, around the value of one good part. */
export function suggestLimits(measure: Measure, value: number): { min?: number; max?: number } {
  const tidy = (limit: number): number => Number(formatValue(Math.max(0, limit)));
  const around = (margin: number, ceiling: number): { min: number; max: number } => ({
    min: tidy(value - margin),
    max: tidy(Math.min(ceiling, value + margin)),
  });
  switch (measure) {
    case 'mean':
      return around(Math.max(5, value / 10), 255);
    case 'stddev':
      return around(Math.max(2, value / 4), 255);
    case 'coverage':
      return around(0.05, 1);
    case 'sharpness':
      return { min: tidy(value / 2) };
    case 'blobs':
      return { min: value, max: value };
    case 'colour':
      return { max: 10 };
    case 'difference':
      return { max: 5 };
  }
}
