import type { FeatureDescription } from '../../../lib/recipes/describe';
import { mayWrite } from '../api';
import type { Dialog } from '../form/dialog';
import { button, element } from '../elements';
import { timeIn, timeReading } from '../form/time-reading';
import { controlFor, formatFeatureValue } from './controls';
import type { Control } from './controls';
import { isSettable } from './model';
import type { Detail, FeatureModel } from './model';

const MAX_SHOWN_RANGE = 2 ** 32 - 1;

/** One feature in the tree. */
export class FeatureRow {
  readonly root = element('div', 'gige-feature');
  private readonly pickButton = element('button', 'gige-feature-name').attr('type', 'button');
  private readonly icon = element('i');
  private readonly remark = element('span', 'gige-caption');
  private readonly control?: Control;
  private readonly executeButton?: JQuery;

  constructor(
    readonly feature: FeatureDescription,
    private readonly model: FeatureModel,
    private readonly t: Dialog['t'],
  ) {
    const { name, type, displayName, tooltip } = feature;
    if (type === 'command') {
      this.executeButton = button('bolt', t('gige.features.execute'), () => void model.execute(name));
    } else if (type !== 'register') {
      this.control = controlFor(type, (value) =>
        model.isSelector(name) ? this.moveSelector(value) : void model.edit({ [model.keyOf(name)]: value }),
      );
    }
    this.pickButton
      .attr('title', tooltip ?? name)
      .append(this.icon, element('span', '', displayName))
      .on('click', () => this.togglePicked());
    const value = element('span', 'gige-feature-value').append(
      this.control?.root ?? this.executeButton?.addClass('red-ui-button-small') ?? [],
    );
    const input = value.children('input[type=text]');
    if (input.length > 0) value.append(timeReading(input, (text) => timeIn.feature(text, feature.unit)));
    this.root.attr('data-feature', name).append(this.pickButton, value, this.remark);
    this.update();
  }

  /** A selector that is in the recipe is a setting too. */
  private moveSelector(value: string | number | boolean): void {
    const { model, feature } = this;
    model.select(feature.name, value);
    if (model.purpose === 'recipe' && model.picked.has(feature.name))
      void model.edit({ [feature.name]: value });
  }

  private value(): Detail['value'] {
    const { model, feature } = this;
    return model.isSelector(feature.name)
      ? model.selected(feature.name)
      : model.detailOf(feature.name)?.value;
  }

  private togglePicked(): void {
    const { model } = this;
    const key = model.keyOf(this.feature.name);
    if (model.picked.has(key)) model.drop(key);
    else model.pick({ [key]: this.value() ?? '' });
  }

  private canPick(detail: Detail): boolean {
    const isCommand = this.feature.type === 'command';
    if (this.model.purpose === 'recipe') return isSettable(detail) && detail.value !== undefined;
    return detail.access !== undefined && isCommand === (this.model.purpose === 'commands');
  }

  update(): void {
    const { model, feature, t } = this;
    const detail = model.detailOf(feature.name) ?? {};
    const key = model.keyOf(feature.name);
    const isPicked = model.picked.has(key);
    const isRecipe = model.purpose === 'recipe';
    const isSelector = model.isSelector(feature.name);
    const shown = (isRecipe && !isSelector ? model.picked.get(key) : undefined) ?? this.value();

    this.root.toggleClass('gige-picked', isPicked).prop('hidden', detail.access === 'NI');
    this.icon.attr('class', `fa fa-${isPicked ? 'check-square' : 'plus-square-o'}`);
    this.pickButton
      .prop('disabled', !isPicked && !this.canPick(detail))
      .attr('aria-pressed', String(isPicked));
    this.control?.show(shown, detail, isSettable(detail) && (isSelector ? mayWrite() : isRecipe));
    this.executeButton?.prop('disabled', !model.writesThrough || !isSettable(detail));

    const differs =
      !isSelector &&
      detail.value !== undefined &&
      formatFeatureValue(shown, detail) !== formatFeatureValue(detail.value, detail);
    let remark = this.limits(detail) ?? feature.unit ?? '';
    if (differs) remark = t('gige.features.cameraHas', { value: formatFeatureValue(detail.value, detail) });
    else if (detail.error) remark = t('gige.features.failed');
    else if (detail.access === 'NA') remark = t('gige.features.access.NA');
    this.remark
      .text(remark)
      .attr({ title: remark, 'data-tone': differs || detail.error ? 'warning' : 'plain' });
  }

  /** The feature's limits as text; undefined if they are only the limits of its number type. */
  private limits(detail: Detail): string | undefined {
    const { min, max, unit = '' } = detail;
    if (!isSettable(detail) || !(Number(max) - Number(min) < MAX_SHOWN_RANGE)) return undefined;
    return this.t('gige.features.limits', {
      min: formatFeatureValue(min, detail),
      max: formatFeatureValue(max, detail),
      unit,
    }).trim();
  }

  /** All that is known of the feature, for the pane under the tree. */
  explanation(): JQuery[] {
    const { model, feature, t } = this;
    const detail = model.detailOf(feature.name) ?? {};
    const { access, increment, lockedBy, error } = detail;

    const facts = [
      feature.type,
      access === 'RO' && lockedBy?.length === 0
        ? t('gige.features.locked')
        : access && t(`gige.features.access.${access}`),
      this.limits(detail),
      increment !== undefined &&
        increment !== 1 &&
        t('gige.features.step', { step: formatFeatureValue(increment, detail) }),
      lockedBy?.length && t('gige.features.lockedBy', { names: lockedBy.join(', ') }),
    ];
    return [
      element('b', '', model.keyOf(feature.name)),
      element('div', '', facts.filter(Boolean).join(' · ')),
      element('div', '', error ?? [feature.tooltip, feature.description].filter(Boolean).join(' ')),
    ];
  }
}
