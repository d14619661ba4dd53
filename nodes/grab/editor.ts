import { numberIn } from '../../lib/common/values';
import {
  COLOR,
  dialog,
  field,
  labelStyle,
  LivePicture,
  storedProperty,
  timeIn,
  useTabCamera,
} from '../editor';
import type { PropertyReader } from '../editor';

const NUMBER_TYPES = ['num', 'msg', 'flow', 'global', 'env'];
const isSnap = (other: PropertyReader): boolean => other('mode') === 'snap';

RED.nodes.registerType('gige-grab', {
  category: 'GigE Vision',
  color: COLOR,
  icon: 'gige-grab.svg',
  inputs: 1,
  outputs: 1,
  paletteLabel: 'gige grab',
  defaults: {
    name: field.text(),
    camera: field.camera(),
    mode: field.choice('stream', 'The mode', ['stream', 'snap']),
    autostart: field.checkbox(true),
    maxRate: field.when((other) => !isSnap(other), field.number('', 'The rate', { min: 0, max: 1e6 })),
    count: field.when(
      isSnap,
      field.typed(1, 'countType', NUMBER_TYPES, (value) =>
        numberIn('The count', value, { min: 1, max: 10_000, whole: true }),
      ),
    ),
    countType: field.text('num'),
    timeout: field.when(
      isSnap,
      field.time(
        timeIn.milliseconds,
        field.typed('', 'timeoutType', NUMBER_TYPES, (value) =>
          numberIn('The timeout', value, { min: 1, max: 2 ** 31 - 1 }),
        ),
      ),
    ),
    timeoutType: field.text('num'),
    thumbnail: field.checkbox(false),
  },
  label() {
    return (
      this.name || this._(storedProperty(this, 'mode') === 'snap' ? 'grab.label.snap' : 'grab.label.stream')
    );
  },
  labelStyle,
  onadd: useTabCamera,
  outputLabels() {
    return this._('grab.output');
  },
  oneditprepare: dialog((form) => {
    const picture = new LivePicture(form, form.find('#gige-grab-picture'), { gauges: true, maxHeight: 240 });
    form.watch(['camera'], () => picture.clear());
  }),
});
