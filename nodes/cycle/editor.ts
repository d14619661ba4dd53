import {
  asText,
  call,
  COLOR,
  dialog,
  field,
  isFromPalette,
  labelStyle,
  option,
  timeIn,
  useTabCamera,
} from '../editor';
import type { Dialog } from '../editor';
import { DEADLINE_MS, DEFAULTS, HEARTBEAT_MS, SIGNAL_FORMS, STARTS } from './properties';

/** Node-RED's value for "none" in the list of config nodes. */
const NO_CAMERA = '_ADD_';

const isInspect = (node?: EditorNode | null): boolean => node?.type === 'gige-inspect';
const milliseconds = (...rule: Parameters<typeof field.number>): ReturnType<typeof field.time> =>
  field.time(timeIn.milliseconds, field.number(...rule));

function listInspectNodes(form: Dialog): void {
  const chosen = asText(form.stored('inspect'));
  const nodes = RED.nodes
    .filterNodes({ type: 'gige-inspect' })
    .filter(({ id, z }) => z === form.node.z || id === chosen || RED.nodes.workspace(z ?? ''));
  const list = form.input('inspect');
  if (chosen !== '' && !nodes.some(({ id }) => id === chosen)) list.append(option(chosen));
  for (const { id, z = '', name, job } of nodes) {
    const tab = z === form.node.z ? undefined : RED.nodes.workspace(z)?.label;
    const label = [tab, name || 'inspect', typeof job === 'string' && job].filter(Boolean).join(' – ');
    list.append(option(id, label));
  }
  list.val(chosen);
}

RED.nodes.registerType('gige-cycle', {
  category: 'GigE Vision',
  color: COLOR,
  icon: 'gige-cycle.svg',
  inputs: 1,
  outputs: 4,
  paletteLabel: 'gige cycle',
  defaults: {
    name: field.text(),
    start: field.choice(DEFAULTS.start, 'The start', STARTS),
    deadline: milliseconds(DEFAULTS.deadline, 'The deadline', DEADLINE_MS),
    camera: {
      ...field.custom('', (id, other, node) => {
        const isNeeded = id === '' || id === NO_CAMERA ? other('start') === 'camera' : true;
        return isNeeded && !RED.nodes.node(String(id)) ? node._('cycle.needsCamera') : undefined;
      }),
      type: 'gige-camera',
    },
    inspect: {
      ...field.custom('', (id, _other, node) =>
        id === '' || isInspect(RED.nodes.node(String(id))) ? undefined : node._('cycle.noInspect'),
      ),
      // Node-RED then gives a pasted copy the new id. Only a list may refer to what is no config node.
      type: 'gige-inspect[]',
    },
    job: field.text(),
    signals: field.choice(DEFAULTS.signals, 'The form of the signals', SIGNAL_FORMS),
    heartbeat: milliseconds(DEFAULTS.heartbeat, 'The heartbeat', HEARTBEAT_MS),
    triggerTimeout: field.when(
      (other) => other('start') === 'trigger',
      milliseconds('', "The PLC's timeout", { ...DEADLINE_MS, min: 0 }),
    ),
  },
  label() {
    return this.name || this._('cycle.label');
  },
  labelStyle,
  onadd() {
    useTabCamera.call(this);
    const [inspect, another] = RED.nodes.filterNodes({ type: 'gige-inspect', z: this.z });
    if (isFromPalette(this) && inspect && !another) this.inspect = inspect.id;
  },
  outputLabels(index) {
    return this._(`cycle.outputs.${index}`);
  },
  oneditprepare: dialog((form) => {
    listInspectNodes(form);
    form.watch(['start'], () => {
      const wiring = form.text('start') === 'camera' ? 'camera' : 'other';
      form.find('#gige-cycle-wiring').text(form.t(`cycle.wiring.${wiring}`));
    });
    // Without the list, a name can still be typed.
    call<{ jobs: string[] }>('GET', 'inspect/jobs').then(
      ({ jobs }) => form.find('#gige-cycle-jobs').append(jobs.map((name) => option(name))),
      () => undefined,
    );
  }),
});
