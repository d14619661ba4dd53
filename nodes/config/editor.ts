import { COLOR, dialog, field, labelStyle } from '../editor';

const ACTIONS = ['write', 'read', 'execute', 'describe', 'export'];

RED.nodes.registerType('gige-config', {
  category: 'GigE Vision',
  color: COLOR,
  icon: 'gige-config.svg',
  inputs: 1,
  outputs: 1,
  paletteLabel: 'camera config',
  defaults: {
    name: field.text(),
    camera: field.camera(),
    action: field.choice('', 'The action', ACTIONS),
    payload: field.when(
      (other) => other('action') !== 'export',
      field.typed('payload', 'payloadType', ['msg', 'json', 'str', 'flow', 'global', 'env']),
    ),
    payloadType: field.text('msg'),
  },
  label() {
    return this.name || this._(this.action ? 'config.labelWith' : 'config.label', { action: this.action });
  },
  labelStyle,
  oneditprepare: dialog((form) => {
    form.watch(['action'], () => {
      const action = form.text('action');
      form.find('#gige-config-tip').text(form.t(`config.tips.${ACTIONS.includes(action) ? action : 'auto'}`));
    });
  }),
});
