import type { Category, FeatureDescription } from '../../../lib/recipes/describe';
import type { Dialog } from '../form/dialog';
import { element, option } from '../elements';
import type { FeatureModel } from './model';
import { FeatureRow } from './row';

const LEVELS = ['Beginner', 'Expert', 'Guru'];
const MAX_MATCHES = 150;
const SEARCH_DELAY_MS = 150;
/** Categories that contain one of these features start open. */
const OPEN_AT_FIRST = /^(ExposureTime|Gain)(Abs|Raw)?$/;

/** The camera's features by category. Only open categories have rows, and only visible rows are read. */
export class FeatureTreeView {
  readonly root = element('div', 'gige-tree-pane');
  /** Holds the tree, or a message while there is none. */
  readonly list = element('div', 'gige-tree');
  private readonly explanation = element('div', 'gige-explanation gige-caption');
  private readonly search = $('<input type="text" id="gige-feature-search">');
  private readonly level = element('select').attr('id', 'gige-feature-level');
  private readonly opened = new Map<string, boolean>();
  private rows: FeatureRow[] = [];
  private explained?: FeatureRow;

  /** `onReveal` is called when other rows have come into sight. */
  constructor(
    private readonly model: FeatureModel,
    private readonly t: Dialog['t'],
    private readonly onReveal: () => void,
  ) {
    this.level.append(LEVELS.map((name) => option(name, t(`gige.features.levels.${name}`))));
    this.level.on('change', () => this.draw());
    this.root.append(
      element('div', 'gige-toolbar').append(this.search, this.level),
      this.list,
      this.explanation,
    );
    this.search
      .attr('placeholder', t('gige.features.search'))
      .searchBox({ delay: SEARCH_DELAY_MS, change: () => this.draw() })
      // The widget listens to keys only, and would miss a name pasted with the mouse.
      .on('input', () => this.search.trigger('keyup'));
    this.list.on('scroll', onReveal);
    this.explanation.text(t(`gige.features.hints.${model.purpose}`));
    model.onChange(() => {
      for (const row of this.rows) row.update();
      if (this.explained) this.explain(this.explained);
    });
  }

  visibleNames(): string[] {
    const { top, bottom } = this.list[0]!.getBoundingClientRect();
    const isVisible = ({ root }: FeatureRow): boolean => {
      const box = root[0]!.getBoundingClientRect();
      return box.height > 0 && box.bottom > top && box.top < bottom;
    };
    return this.rows.filter(isVisible).map(({ feature }) => feature.name);
  }

  draw(): void {
    const { tree, features } = this.model;
    if (!tree) return;
    const words = String(this.search.val()).toLowerCase().split(/\s+/).filter(Boolean);
    const allowed = LEVELS.slice(0, LEVELS.indexOf(String(this.level.val())) + 1);
    const matches = [...features.values()].filter(({ name, displayName, visibility }) => {
      const text = `${name} ${displayName}`.toLowerCase();
      return LEVELS.includes(visibility) && words.every((word) => text.includes(word));
    });
    const visible = matches.filter(({ visibility }) => allowed.includes(visibility));
    const isSearch = words.length > 0;
    const shown = new Set(isSearch ? visible.slice(0, MAX_MATCHES) : visible);
    // A feature makes no sense without the selectors that say which of its values is meant.
    for (const { selectors } of shown) {
      for (const selector of selectors.flatMap((name) => features.get(name) ?? [])) shown.add(selector);
    }

    this.rows = [];
    this.list.empty().append(tree.categories.flatMap((category) => this.branch(category, shown, isSearch)));
    const remark = (key: string, count: number): unknown =>
      this.list.append(element('div', 'gige-tree-remark gige-caption', this.t(key, { number: count })));
    if (isSearch && visible.length > MAX_MATCHES) remark('gige.features.more', visible.length - MAX_MATCHES);
    if (isSearch && matches.length > visible.length)
      remark('gige.features.higher', matches.length - visible.length);
    if (matches.length === 0) remark('gige.features.noMatch', 0);
    this.onReveal();
  }

  private members(category: Category, shown: Set<FeatureDescription>): FeatureDescription[] {
    return category.features
      .flatMap((name) => this.model.features.get(name) ?? [])
      .filter((each) => shown.has(each));
  }

  private isEmpty(category: Category, shown: Set<FeatureDescription>): boolean {
    return (
      this.members(category, shown).length === 0 &&
      category.categories.every((each) => this.isEmpty(each, shown))
    );
  }

  private branch(category: Category, shown: Set<FeatureDescription>, isSearch: boolean): JQuery[] {
    if (this.isEmpty(category, shown)) return [];
    const members = this.members(category, shown);
    const body = element('div');
    const icon = element('i');
    const heading = element('button', 'gige-category')
      .attr({ type: 'button', title: category.tooltip ?? '' })
      .append(icon, element('span', '', category.displayName));
    let isOpen =
      isSearch || (this.opened.get(category.name) ?? members.some(({ name }) => OPEN_AT_FIRST.test(name)));
    const apply = (): void => {
      icon.attr('class', `fa fa-angle-${isOpen ? 'down' : 'right'}`);
      heading.attr('aria-expanded', String(isOpen));
      body.toggle(isOpen);
      if (!isOpen || body.children().length > 0) return;
      body.append(
        members.map((feature) => this.addRow(feature)),
        category.categories.flatMap((each) => this.branch(each, shown, isSearch)),
      );
    };
    heading.on('click', () => {
      isOpen = !isOpen;
      if (!isSearch) this.opened.set(category.name, isOpen);
      apply();
      this.onReveal();
    });
    apply();
    return [element('div', 'gige-branch').append(heading, body)];
  }

  private addRow(feature: FeatureDescription): JQuery {
    const row = new FeatureRow(feature, this.model, this.t);
    this.rows.push(row);
    return row.root.on('mouseenter focusin', () => this.explain(row));
  }

  private explain(row: FeatureRow): void {
    this.explained = row;
    const parts = row.explanation();
    // Rebuilding the same text would undo the user's selection in it.
    if (parts.map((part) => part.text()).join('') !== this.explanation.text())
      this.explanation.empty().append(parts);
  }
}
