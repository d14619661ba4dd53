import { COLOR, dialog, field, labelStyle, timeIn, useTabCamera } from '../editor';

RED.nodes.registerType('gige-status', {
  category: 'GigE Vision',
  color: COLOR,
  icon: 'gige-status.svg',
  inputs: 1,
  outputs: 1,
  paletteLabel: 'gige status',
  defaults: {
    name: field.text(),
    camera: field.camera(),
    states: field.checkbox(true),
    interval: field.time(timeIn.seconds, field.number(5, 'The interval', { min: 0, max: 86_400 })),
    events: field.checkbox(true),
  },
  label() {
    return this.name || this._('status.label');
  },
  labelStyle,
  onadd: useTabCamera,
  oneditprepare: dialog(),
});
