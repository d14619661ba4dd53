import type { Category, FeatureDescription, FeatureTree } from '../../recipes';
import { GigeError } from '../../common/errors';
import { show } from '../../common/values';
import type { Command } from '../command';
import { DESCRIPTION_FLAGS, withCamera } from '../session';
import { columns, counted, wrap } from '../terminal';

const WIDEST_CELL = 36;

function rangeOf({ min, max, increment, choices, validValues }: FeatureDescription): string {
  const listed = choices ?? validValues;
  if (listed) return listed.join(', ');
  if (min === undefined && max === undefined) return '';
  const step = increment === undefined || Number(increment) === 1 ? '' : ` in steps of ${increment}`;
  return `${min ?? ''} to ${max ?? ''}${step}`;
}

function rowOf(key: string, feature: FeatureDescription): string[] {
  const { value, unit, access, type, selectors, lockedBy, error } = feature;
  const remarks = [
    rangeOf(feature),
    selectors.length > 0 && `for each ${selectors.join(' and ')}`,
    lockedBy && `locked${lockedBy.length > 0 ? ` by ${lockedBy.join(', ')}` : ''}`,
    error,
  ];
  const shown = value === undefined ? '' : [value, unit].join(' ').trim();
  return [`  ${key}`, shown, access ?? '', type, remarks.filter(Boolean).join('; ')];
}

function flatten(categories: Category[], path: string[] = []): [title: string, keys: string[]][] {
  return categories.flatMap(({ displayName, features, categories: inner }) => [
    [[...path, displayName].join(' / '), features] as [string, string[]],
    ...flatten(inner, [...path, displayName]),
  ]);
}

function listing({ features, categories }: FeatureTree, explained: boolean): string[] {
  const sections = flatten(categories);
  const placed = new Set(sections.flatMap(([, keys]) => keys));
  sections.push(['In no category', Object.keys(features).filter((key) => !placed.has(key))]);
  // One table for all, so that the columns line up from section to section.
  const cells = Object.entries(features).map(([key, feature]) => rowOf(key, feature));
  const rows = columns(cells, WIDEST_CELL);
  const lines = new Map(Object.keys(features).map((key, index) => [key, rows[index]!]));
  const linesOf = (key: string): string[] => {
    const { description, tooltip } = features[key]!;
    return [lines.get(key)!, ...(explained ? wrap(description ?? tooltip ?? '', '      ') : [])];
  };
  return sections
    .filter(([, keys]) => keys.length > 0)
    .flatMap(([title, keys]) => ['', title, ...keys.flatMap(linesOf)])
    .slice(1);
}

function filtered(tree: FeatureTree, keeps: (feature: FeatureDescription) => boolean): FeatureTree {
  const features = Object.fromEntries(Object.entries(tree.features).filter(([, feature]) => keeps(feature)));
  const prune = (categories: Category[]): Category[] =>
    categories
      .map((category) => ({
        ...category,
        features: category.features.filter((key) => Object.hasOwn(features, key)),
        categories: prune(category.categories),
      }))
      .filter((category) => category.features.length + category.categories.length > 0);
  return { ...tree, features, categories: prune(tree.categories) };
}

/** The `gige features` command. */
export const command: Command = {
  operands: 'CAMERA [NAME...]',
  details:
    'Lists the features by category, with value, access, type and limits. With the NAME of a feature or a ' +
    'category it lists only those, with their explanations. It takes no control.',
  flags: {
    search: { short: 's', value: 'TEXT', help: 'only features whose name or tooltip holds TEXT' },
    all: { help: 'also the features that the vendor marks invisible' },
    ...DESCRIPTION_FLAGS,
  },
  examples: [
    'gige features 192.168.10.20',
    'gige features 192.168.10.20 --search exposure',
    'gige features 192.168.10.20 Width',
  ],
  async run(call) {
    const names = call.operands.length > 1 ? call.operands.slice(1) : undefined;
    const whole = await withCamera(call, { readOnly: true }, (camera) => {
      call.terminal.progress('Reading the features');
      return camera.describe({ names, values: true });
    });
    const search = call.value('search')?.toLowerCase() ?? '';
    const tree = filtered(
      whole,
      ({ name, displayName, tooltip, visibility }) =>
        (visibility !== 'Invisible' || call.has('all') || names !== undefined) &&
        [name, displayName, tooltip].join('\n').toLowerCase().includes(search),
    );
    if (search && Object.keys(tree.features).length === 0) {
      throw new GigeError('GIGE_UNKNOWN_FEATURE', `no feature's name or tooltip holds ${show(search)}.`);
    }
    call.terminal.result(tree, listing(tree, names !== undefined));
    if (tree.warnings.length > 0 && !names && !call.terminal.json) {
      call.terminal.hint(`The camera's XML has ${counted(tree.warnings.length, 'flaw')}; --json lists them.`);
    }
  },
};
