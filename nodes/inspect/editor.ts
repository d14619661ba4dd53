import { ANNOTATE_CHOICES, JOB_TYPES, QUEUE_MEGABYTES } from '../../lib/inspect/options';
import { parseRegions } from '../../lib/inspect/regions';
import { COLOR, dialog, field, labelStyle } from '../editor';
import { JobChoice } from './dialog/job-choice';
import { StoredRegions } from './dialog/stored-regions';

RED.nodes.registerType('gige-inspect', {
  category: 'GigE Vision',
  color: COLOR,
  icon: 'gige-inspect.svg',
  inputs: 1,
  outputs: 2,
  paletteLabel: 'gige inspect',
  defaults: {
    name: field.text(),
    job: field.typed('', 'jobType', [...JOB_TYPES]),
    jobType: field.text('str'),
    regions: field.custom([], (value) => void parseRegions(value)),
    annotate: field.choice('never', 'Annotate', ANNOTATE_CHOICES),
    queueMegabytes: field.number('', 'The queue', QUEUE_MEGABYTES),
    thumbnail: field.checkbox(false),
  },
  label() {
    return this.name || this._('inspect.label');
  },
  labelStyle,
  outputLabels(index) {
    return this._(index === 0 ? 'inspect.pass' : 'inspect.fail');
  },
  oneditprepare: dialog((form) => {
    new StoredRegions(form);
    new JobChoice(form);
  }),
});
