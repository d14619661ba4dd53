import type { Recipe } from '../../lib/recipes';
import { messageOf } from '../../lib/common/errors';
import { isRecord } from '../../lib/common/values';
import { isOneOf } from '../../lib/signals/plan-input';
import {
  asText,
  browseFeatures,
  button,
  cameraClient,
  COLOR,
  dialog,
  field,
  labelStyle,
  notify,
  parseRecipe,
  useTabCamera,
} from '../editor';
import type { Dialog } from '../editor';
import { EXPOSURE_FIELDS, showRegion } from './editor-exposure';
import { actionFor, CONFIG_ACTIONS, namesIn } from './payload';

/** The payload if it is typed into the dialog; empty if it comes from a message or the context. */
function literalOf(form: Dialog): string {
  return ['json', 'str'].includes(form.text('payloadType')) ? form.text('payload').trim() : '';
}

function browse(form: Dialog): void {
  const literal = literalOf(form);
  const action = form.text('action') || (literal ? actionFor(literal) : 'write');
  const isRecipe = action === 'write';
  const names = Object.fromEntries((namesIn(literal) ?? []).map((name) => [name, '']));
  browseFeatures(form, {
    purpose: isRecipe ? 'recipe' : action === 'execute' ? 'commands' : 'names',
    picked: isRecipe && literal ? parseRecipe(literal) : names,
    onDone(picked: Recipe) {
      form.input('payload').typedInput('type', 'json');
      form.set('payload', isRecipe ? picked : Object.keys(picked));
    },
  });
}

function prepare(form: Dialog): void {
  // In a subflow, this offers the choice of instance before the feature browser opens.
  cameraClient(form);
  const features = button('list', form.t('gige.features.button'), () => {
    try {
      browse(form);
    } catch (error) {
      notify(messageOf(error), 'error');
    }
  });
  form.find('#gige-config-tools').append(features.attr('id', 'gige-config-features'));
  showRegion(form);
  form.watch(['action', 'mode'], () => {
    const [action, mode] = [form.text('action'), form.text('mode')];
    const tip = action === 'auto-exposure' && ['continuous', 'off'].includes(mode) ? mode : action;
    form
      .find('#gige-config-tip')
      .text(form.t(`config.tips.${isOneOf(CONFIG_ACTIONS, action) ? tip : 'auto'}`));
  });
}

RED.nodes.registerType('gige-config', {
  category: 'GigE Vision',
  color: COLOR,
  icon: 'gige-config.svg',
  inputs: 1,
  outputs: 1,
  paletteLabel: 'gige config',
  defaults: {
    name: field.text(),
    camera: field.camera(),
    action: field.choice('', 'The action', CONFIG_ACTIONS),
    payload: field.when(
      (other) => !['export', 'auto-exposure'].includes(String(other('action'))),
      field.typed(
        'payload',
        'payloadType',
        ['msg', 'json', 'str', 'flow', 'global', 'env'],
        (value, _type, other) => {
          if ((other('action') || actionFor(value)) === 'write')
            parseRecipe(isRecord(value) ? value : asText(value));
        },
      ),
    ),
    payloadType: field.text('msg'),
    ...EXPOSURE_FIELDS,
  },
  label() {
    if (!this.name && this.action === 'auto-exposure')
      return this._('config.exposureLabel', { mode: this.mode || 'once' });
    return this.name || this._(this.action ? 'config.labelWith' : 'config.label', { action: this.action });
  },
  labelStyle,
  onadd: useTabCamera,
  oneditprepare: dialog(prepare),
});
