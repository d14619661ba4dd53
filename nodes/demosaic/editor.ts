import { isBlank, numberIn } from '../../lib/common/values';
import {
  COLOR_SPACES,
  DEFAULT_METHOD,
  DEFAULT_OUTPUT,
  FLIPS,
  LIMITS,
  METHODS,
  OUTPUTS,
  parseOptions,
} from '../../lib/image/options';
import { button, COLOR, dialog, field, isEnv, labelStyle, storedProperty } from '../editor';
import type { Check, Dialog } from '../editor';
import { showPicture } from './editor-picture';
import { QUEUE_MEGABYTES, rectangleFrom, WHEN_BUSY, withChanges } from './properties';

/** The nominal black and white of the JAI CM-030GE and CB-030GE. */
const JAI_LEVELS = { black: 32, white: 890, levelDepth: 10 };

const SECTIONS = {
  '#gige-demosaic-colour': ['redGain', 'greenGain', 'blueGain', 'greyPatch', 'black', 'white', 'gamma'],
  '#gige-demosaic-geometry': ['crop', 'flip', 'rotate', 'width', 'height'],
};

/** Checks an option together with another that limits it. */
function checkTogether(option: string, limiting: string): Check {
  return (value, other) => {
    parseOptions({ [option]: value });
    // The other field reports its own errors.
    const limit = other(limiting);
    if (!isBlank(value) && !isEnv(limit)) parseOptions({ [option]: value, [limiting]: limit });
  };
}

/** Opens each section that has a value, so that no option in use is hidden. */
function openUsedSections(form: Dialog): void {
  for (const [section, properties] of Object.entries(SECTIONS)) {
    if (properties.some((name) => !['', 'none'].includes(form.text(name))))
      form.find(section).prop('open', true);
  }
}

RED.nodes.registerType('gige-demosaic', {
  category: 'GigE Vision',
  color: COLOR,
  icon: 'gige-demosaic.svg',
  inputs: 1,
  outputs: 1,
  paletteLabel: 'gige demosaic',
  defaults: {
    name: field.text(),
    output: field.choice(DEFAULT_OUTPUT, 'The output', OUTPUTS),
    method: field.choice(DEFAULT_METHOD, 'The method', METHODS),
    quality: field.number('', 'The quality', LIMITS.quality),
    redGain: field.number('', 'The red gain', LIMITS.gain),
    greenGain: field.number('', 'The green gain', LIMITS.gain),
    blueGain: field.number('', 'The blue gain', LIMITS.gain),
    greyPatch: field.text('', (value) => rectangleFrom('The grey patch', value)),
    black: field.number('', 'The black level', LIMITS.level),
    white: field.custom('', checkTogether('white', 'black')),
    levelDepth: field.number('', 'The depth of the levels', LIMITS.levelDepth),
    gamma: field.number('', 'Gamma', LIMITS.gamma),
    crop: field.text('', (value) => rectangleFrom('The crop', value)),
    flip: field.choice('none', 'The flip', FLIPS),
    rotate: field.number('', 'The angle', LIMITS.rotate),
    width: field.number('', 'The width', LIMITS.side),
    height: field.number('', 'The height', LIMITS.side),
    colorSpace: field.choice('', 'The colour space', COLOR_SPACES),
    depth: field.custom('', checkTogether('depth', 'output')),
    whenBusy: field.choice('queue', 'The choice', WHEN_BUSY),
    queueMegabytes: field.text('', (value) => numberIn('The queue size', value, QUEUE_MEGABYTES)),
    overrides: field.when(
      (other) => !isBlank(other('overrides')),
      field.typed('', 'overridesType', ['msg', 'flow', 'global', 'json', 'jsonata', 'env'], (value) =>
        withChanges({}, value),
      ),
    ),
    overridesType: field.text('msg'),
    thumbnail: field.checkbox(false),
  },
  label() {
    return (
      this.name || this._('demosaic.label', { output: storedProperty(this, 'output') || DEFAULT_OUTPUT })
    );
  },
  labelStyle,
  oneditprepare: dialog((form) => {
    const useJaiLevels = (): void =>
      Object.entries(JAI_LEVELS).forEach(([name, value]) => form.set(name, value));
    form
      .find('#gige-demosaic-levels')
      .append(button('magic', form.t('demosaic.jai'), useJaiLevels).attr('title', form.t('demosaic.jaiTip')));
    openUsedSections(form);
    showPicture(form);
  }),
});
