import type { Recipe } from '../../../lib/recipes/keys';
import { messageOf } from '../../../lib/common/errors';
import { mayWrite, repeat } from '../api';
import { cameraClient } from '../camera/camera-client';
import type { Dialog } from '../form/dialog';
import { LivePicture } from '../picture/live-picture';
import { button, element, note } from '../elements';
import type { Rectangle } from '../picture/geometry';
import { FeatureModel } from './model';
import type { Purpose } from './model';
import { recipeList } from './recipe-list';
import { recipeFor, roiFeatures, roiOf, sensorOf } from './roi';
import { FeatureTreeView } from './tree';

const TRAY_WIDTH = 1020;
const TICK_MS = 100;
const REFRESH_MS = 1000;

/** What the feature browser collects, and where the result goes. */
export interface BrowseOptions {
  purpose: Purpose;
  /** For a list of names only the keys count. */
  picked: Recipe;
  /** Called on Done, and only if something was changed. */
  onDone(picked: Recipe): void;
}

function roiPicture(dialog: Dialog, model: FeatureModel, container: JQuery): LivePicture {
  const setRoi = (rectangle: Rectangle): void => {
    if (sensorOf(model)) void model.edit(recipeFor(model, rectangle));
  };
  const picture = new LivePicture(dialog, container, {
    gauges: true,
    maxHeight: 250,
    beforeLive: async () => void (model.writesThrough && (await model.writeAll())),
    onDraw: setRoi,
    onChange: (_index, rectangle) => setRoi(rectangle),
  });
  const whole = button('arrows-alt', dialog.t('gige.features.wholeSensor'), () =>
    setRoi({ x: 0, y: 0, width: 0, height: 0, ...sensorOf(model) }),
  );
  picture.toolbar.append(whole.attr('id', 'gige-whole-sensor'));
  model.onChange(() => {
    const sensor = sensorOf(model);
    whole.prop('disabled', !sensor);
    if (!sensor) return;
    picture.screen.setSensor(sensor);
    picture.screen.layer.set([{ ...roiOf(model), label: dialog.t('gige.features.roi') }], 0);
  });
  return picture;
}

function writeSwitch(dialog: Dialog, model: FeatureModel): JQuery[] {
  const box = $('<input type="checkbox" id="gige-write-through">').on('change', () => {
    model.writesThrough = box.is(':checked');
    void model.attempt(async () => model.writesThrough && model.writeAll());
  });
  const warning = element('div', 'gige-note');
  model.onChange(() => {
    const isPossible = model.tree && mayWrite() && !cameraClient(dialog).isReadOnly();
    box.prop({ checked: model.writesThrough, disabled: !isPossible });
    const key = model.writesThrough ? 'gige.features.changingDeployed' : 'gige.features.deployed';
    note(warning, model.camera?.deployed ? dialog.t(key) : '', model.writesThrough ? 'warning' : 'plain');
  });
  return [element('label', 'gige-switch', dialog.t('gige.features.writeThrough')).prepend(box), warning];
}

/** Fills the tray, and gives the function that ends its polling. */
function fill(body: JQuery, dialog: Dialog, model: FeatureModel): () => void {
  const { t } = dialog;
  let dueAt = 0;
  let refreshError = '';
  const tree = new FeatureTreeView(model, t, () => (dueAt = 0));
  const side = element('div', 'gige-side-pane');
  const errorNote = element('div', 'gige-note').attr('id', 'gige-feature-fault');
  const isRecipe = model.purpose === 'recipe';
  const picture = isRecipe ? roiPicture(dialog, model, element('div').appendTo(side)) : undefined;
  side.append(isRecipe ? writeSwitch(dialog, model) : [], errorNote, recipeList(model, t));
  body.append(element('div', 'gige-browser').append(tree.root, side));
  model.onChange(() => note(errorNote, model.lastError || refreshError, 'error'));

  async function load(): Promise<void> {
    const remark = element('div', 'gige-tree-remark gige-note', t('gige.features.loading'));
    tree.list.empty().append(remark);
    try {
      await model.load();
      tree.draw();
    } catch (error) {
      note(remark, `${messageOf(error)}\n${t('gige.features.away')}`, 'error');
      tree.list.append(button('refresh', t('gige.features.retry'), () => void load()));
    }
    model.changed();
  }
  model.changed();
  void load();

  const wanted = (): string[] => [...(isRecipe ? roiFeatures(model) : []), ...tree.visibleNames()];
  // A row has no values yet when it has just been revealed, or its selector moved.
  model.onChange(() => void (!refreshError && wanted().some((name) => !model.detailOf(name)) && (dueAt = 0)));
  const stopPolling = repeat(
    TICK_MS,
    () => model.tree !== undefined && performance.now() >= dueAt,
    async () => {
      dueAt = Infinity;
      refreshError = await model.refresh(wanted()).then(() => '', messageOf);
      dueAt = refreshError ? performance.now() + REFRESH_MS : Math.min(dueAt, performance.now() + REFRESH_MS);
      note(errorNote, model.lastError || refreshError, 'error');
    },
  );
  return () => {
    stopPolling();
    picture?.stop();
  };
}

/** Opens the feature browser: a tray on top of the dialog, for choosing settings or feature names. */
export function browseFeatures(dialog: Dialog, options: BrowseOptions): void {
  const model = new FeatureModel(cameraClient(dialog), options.purpose, options.picked);
  let stop: (() => void) | undefined;
  RED.tray.show({
    title: dialog.t('gige.features.title'),
    width: TRAY_WIDTH,
    buttons: [
      { id: 'gige-features-cancel', text: RED._('common.label.cancel'), click: () => RED.tray.close() },
      {
        id: 'gige-features-done',
        text: RED._('common.label.done'),
        class: 'primary',
        click() {
          // Pressing Done ends the edit of a value, whose write may still be under way.
          void model.settled().then(() => {
            if (model.isEdited) options.onDone(Object.fromEntries(model.picked));
            RED.tray.close();
          });
          $('#gige-features-done, #gige-features-cancel').prop('disabled', true);
        },
      },
    ],
    open: (tray) => void (stop = fill(tray.find('.red-ui-tray-body'), dialog, model)),
    close: () => stop?.(),
  });
}
