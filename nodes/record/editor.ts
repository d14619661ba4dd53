import { LIMIT_RULES } from '../../lib/recording/options';
import { COLOR, dialog, field, folderButton, labelStyle, storedProperty, takeFreeName } from '../editor';
import { DEFAULTS, KEEP_CHOICES, PASS_EVERY } from './properties';

RED.nodes.registerType('gige-record', {
  category: 'GigE Vision',
  color: COLOR,
  icon: 'gige-record.svg',
  inputs: 1,
  outputs: 1,
  paletteLabel: 'gige record',
  defaults: {
    name: field.text(),
    folder: field.text(),
    keep: field.choice(DEFAULTS.keep, 'Keep', KEEP_CHOICES),
    passEvery: field.when(
      (other) => other('keep') === 'fails',
      field.number('', 'The number of passes', PASS_EVERY),
    ),
    maxMegabytes: field.number(DEFAULTS.maxMegabytes, ...LIMIT_RULES.maxMegabytes),
    maxDays: field.number('', ...LIMIT_RULES.maxDays),
    queueMegabytes: field.number('', ...LIMIT_RULES.queueMegabytes),
  },
  label() {
    return (
      this.name ||
      this._(storedProperty(this, 'keep') === 'fails' ? 'record.label.fails' : 'record.label.all')
    );
  },
  labelStyle,
  outputLabels() {
    return this._('record.output');
  },
  onadd() {
    // In a shared folder, the new node's default limit would delete what the other is meant to keep.
    takeFreeName(this, 'folder', DEFAULTS.folder);
  },
  oneditprepare: dialog((form) => void form.find('#gige-record-folder').append(folderButton(form, 'folder'))),
});
