import { OPTO_INPUTS } from '../../lib/signals/cross-point';
import { parseFaults } from '../../lib/simulator/faults';
import { parseConveyor } from '../../lib/simulator/scene/conveyor-settings';
import { COLOR, dialog, field, labelStyle, timeIn, useTabCamera } from '../editor';
import { showFaultList } from './editor-faults';
import { ACTIONS, DEFAULT_INPUT, DEFAULT_WIDTH, fromJson, parseWidth } from './properties';

RED.nodes.registerType('gige-simulator', {
  category: 'GigE Vision',
  color: COLOR,
  icon: 'gige-simulator.svg',
  inputs: 1,
  outputs: 1,
  paletteLabel: 'gige simulator',
  defaults: {
    name: field.text(),
    camera: field.camera(),
    action: field.choice('pulse', 'The action', ACTIONS),
    input: field.choice(DEFAULT_INPUT, 'The input', OPTO_INPUTS),
    width: field.time(timeIn.text, field.text(DEFAULT_WIDTH, parseWidth)),
    conveyor: field.text('', (value) => parseConveyor(fromJson('The conveyor', value))),
    faults: field.text('', (value) => parseFaults(fromJson('The list of faults', value))),
    emitOutputs: field.checkbox(true),
    emitParts: field.checkbox(true),
  },
  label() {
    return this.name || this._('simulator.label');
  },
  labelStyle,
  onadd: useTabCamera,
  oneditprepare: dialog((form) => {
    form.watch(['action'], () => {
      const action = ACTIONS.find((name) => name === form.text('action')) ?? ACTIONS[0];
      form.find('#gige-simulator-tip').text(form.t(`simulator.tips.${action}`));
    });
    showFaultList(form);
  }),
});
