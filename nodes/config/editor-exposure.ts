// The part of the dialog for the action auto-exposure.
import { EXPOSURE_OPTIONS, parseExposureOptions, parseRegion } from '../../lib/camera/exposure/options';
import { isBlank } from '../../lib/common/values';
import { field, isEnv, LivePicture, timeIn, validOrUndefined } from '../editor';
import type { Dialog, PropertyReader, Rectangle } from '../editor';
import { EXPOSURE_MODES } from './exposure-request';

const isUsed = (other: PropertyReader): boolean => other('action') === 'auto-exposure';

/** An upper limit is checked together with its lower one. */
function optionField(name: (typeof EXPOSURE_OPTIONS)[number]): ReturnType<typeof field.custom> {
  const checked = field.custom('', (value, other) => {
    const lower = name.replace(/^max/, 'min');
    const isValid =
      !isEnv(other(lower)) && validOrUndefined(() => parseExposureOptions({ [lower]: other(lower) }));
    if (!isBlank(value)) parseExposureOptions({ ...(isValid && { [lower]: other(lower) }), [name]: value });
  });
  return field.when((other) => isUsed(other) && other('mode') !== 'off', checked);
}

/** The node's properties for auto exposure. */
export const EXPOSURE_FIELDS = {
  mode: field.when(isUsed, field.choice('once', 'The mode', EXPOSURE_MODES)),
  target: optionField('target'),
  region: optionField('region'),
  minExposure: field.time(timeIn.text, optionField('minExposure')),
  maxExposure: field.time(timeIn.text, optionField('maxExposure')),
  minGain: optionField('minGain'),
  maxGain: optionField('maxGain'),
  timeout: field.time(timeIn.milliseconds, optionField('timeout')),
};

/** Shows the camera's picture, on which a drag sets the region. */
export function showRegion(form: Dialog): void {
  const setRegion = ({ x, y, width, height }: Rectangle): void =>
    form.set('region', [x, y, width, height].join(', '));
  const picture = new LivePicture(form, form.find('#gige-config-picture'), {
    maxHeight: 220,
    onDraw: setRegion,
    onChange: (_index, rectangle) => setRegion(rectangle),
  });
  form.watch(['region'], () => {
    const region = validOrUndefined(() => parseRegion(form.text('region')));
    picture.screen.layer.set(region ? [region] : [], 0);
  });
  let camera = form.text('camera');
  form.watch(['camera'], () => {
    if (camera !== form.text('camera')) picture.clear();
    camera = form.text('camera');
  });
}
