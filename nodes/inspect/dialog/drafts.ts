// Helpers for the regions that are being edited in the dialog.
import { isRecord } from '../../../lib/common/values';
import { FIELDS } from '../../../lib/inspect/fields';
import type { Field } from '../../../lib/inspect/fields';
import { formatValue } from '../../../lib/inspect/format-value';
import type { Inspection, RegionResult } from '../../../lib/inspect/judge';
import { MEASURES } from '../../../lib/inspect/measures';
import type { Limits, Measure } from '../../../lib/inspect/measures';
import { listFrom, parseRegions } from '../../../lib/inspect/regions';
import type { Region } from '../../../lib/inspect/regions';
import { validOrUndefined } from '../../editor';

/** A region as the user entered it. It may be incomplete or invalid. */
export type Draft = Record<string, unknown>;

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
  const fields: Record<string, Field<unknown>> = FIELDS;
  const isText = key === 'name' || fields[key]?.kind === 'text';
  if (text === '') delete draft[key];
  else draft[key] = !isText && Number.isFinite(Number(text)) ? Number(text) : text;
}

/** Changes the measure, and removes the limits and taught values of the previous one. */
export function setMeasure(draft: Draft, measure: Measure): void {
  const kept: readonly string[] = MEASURES[measure].fields ?? [];
  const measureFields = Object.values(MEASURES).flatMap(({ fields = [] }) => fields);
  for (const key of ['min', 'max', 'color', ...measureFields]) {
    if (!kept.includes(key)) delete draft[key];
  }
  draft.measure = measure;
}

/** The result of the region `name`, which may be any text. */
export function resultIn(inspection: Inspection | undefined, name: string): RegionResult | undefined {
  return inspection && Object.hasOwn(inspection.regions, name) ? inspection.regions[name] : undefined;
}

/** A name such as `region3` that no draft has yet. */
export function freeName(drafts: Draft[]): string {
  let number = drafts.length + 1;
  while (drafts.some(({ name }) => name === `region${number}`)) number++;
  return `region${number}`;
}

/** Limits to start from, around the value of one good part. */
export function suggestLimits(measure: Measure, value: number): Limits {
  const { largest = Infinity } = MEASURES[measure];
  const round = (limit: number): number =>
    Number(formatValue(Math.min(Math.max(0, limit), largest), measure));
  const limits = Object.entries({ ...MEASURES[measure].suggestLimits(value) });
  return Object.fromEntries(limits.map(([key, limit]) => [key, round(limit)]));
}
