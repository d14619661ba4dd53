// The button beside the live picture that sets the exposure, and keeps the result in the camera's settings.
import type { ExposureResult } from '../../lib/camera';
import { DEFAULT_TARGET } from '../../lib/camera/exposure/options';
import type { Recipe } from '../../lib/recipes';
import { parseTriggerPlan } from '../../lib/signals/trigger-plan';
import {
  cameraClient,
  element,
  iconButton,
  isEnv,
  LivePicture,
  mayWrite,
  note,
  parseRecipe,
  taskButton,
  validOrUndefined,
} from '../editor';
import type { Dialog, Rectangle } from '../editor';
import { replayFolder } from './editor-replay';
import { withExposure } from './exposure-settings';

/** The options that the dialog has an input for. They are not saved. */
const INPUTS = ['target', 'maxExposure', 'maxGain'];

/** A trigger plan is applied after the settings, so its exposure wins. It need not be deployed yet. */
function isExposedByPlan({ node }: Dialog): boolean {
  return RED.nodes
    .filterNodes({ type: 'gige-trigger' })
    .filter((trigger) => !trigger.d && Object.values(trigger).includes(node.id))
    .some(({ plan }) => validOrUndefined(() => parseTriggerPlan(plan).exposure) !== undefined);
}

/** Returns what the user has to know about where the result went. */
function keep(form: Dialog, found: Recipe): { text: string; isKept: boolean } {
  const settings = form.text('settings');
  if (isEnv(settings))
    return { text: form.t('camera.exposure.fromEnv', { recipe: JSON.stringify(found) }), isKept: false };
  form.set(
    'settings',
    JSON.stringify(withExposure(settings.trim() ? parseRecipe(settings) : {}, found), null, 1),
  );
  const isKept = !isExposedByPlan(form);
  return { text: form.t(isKept ? 'camera.exposure.kept' : 'camera.exposure.byPlan'), isKept };
}

/** Shows the camera's picture in `container`, with the button Auto exposure. A drag chooses what it measures. */
export function pictureWithExposure(form: Dialog, container: JQuery): LivePicture {
  const { t } = form;
  // A replay's pictures do not follow the exposure, so the result would spoil the line's settings.
  const isReplay = (): boolean => replayFolder(form.get('replay')) !== '';
  let region: Rectangle | undefined;
  const inputs = INPUTS.map((name) =>
    element('input').attr({
      type: 'text',
      'data-option': name,
      placeholder: t(`camera.exposure.placeholders.${name}`, { target: DEFAULT_TARGET }),
    }),
  );
  const whole = iconButton('arrows-alt', t('camera.exposure.whole'), () => setRegion(undefined));
  const options = element('div', 'gige-exposure-options')
    .append(
      inputs.map((input, index) =>
        element('label').append(
          element('span', 'gige-caption', t(`camera.exposure.labels.${INPUTS[index]}`)),
          input,
        ),
      ),
      whole.prop('disabled', true),
    )
    .hide();
  const outcome = element('div', 'gige-note').attr('id', 'gige-exposure-result');
  const picture = new LivePicture(form, container, {
    gauges: true,
    onDraw: setRegion,
    onChange: (_index, rectangle) => setRegion(rectangle),
    onFrame: () => options.toggle(mayWrite() && !isReplay()),
  });

  function setRegion(rectangle: Rectangle | undefined): void {
    region = rectangle;
    whole.prop('disabled', !region);
    picture.screen.layer.set(region ? [{ ...region, label: t('camera.exposure.region') }] : [], 0);
  }

  const start = taskButton('sun-o', t('camera.exposure.button'), outcome, async () => {
    note(outcome);
    if (!picture.isLive) await picture.startLive();
    const typed = Object.fromEntries(inputs.map((input, index) => [INPUTS[index]!, input.val()]));
    const result = await cameraClient(form).call<ExposureResult>('POST', 'auto-exposure', {
      ...typed,
      region,
    });
    const { text, isKept } = keep(form, result.settings);
    note(outcome, `${result.text} ${text}`, result.reached && isKept ? 'good' : 'warning');
  });
  start.attr({ id: 'gige-auto-exposure', title: t('camera.exposure.tip') }).prop('disabled', !mayWrite());
  picture.toolbar.find('.gige-live').after(start);
  form.watch(['replay'], () => start.toggle(!isReplay()));
  picture.toolbar.after(outcome);
  container.append(options);
  picture.onClear = () => {
    setRegion(undefined);
    note(outcome);
    options.hide();
  };
  return picture;
}
