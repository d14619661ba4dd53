import {
  isEmptyRecipe,
  passedOverWarning,
  SAVED_FILE_KEY,
  sourceOf,
} from '../../../lib/recipes/files/recipe-source';
import { MAX_RECIPE_BYTES, parseRecipe } from '../../../lib/recipes/files/parse-recipe';
import { about, GigeError } from '../../../lib/common/errors';
import { conventionalUnit } from '../../../lib/genicam/typed-value';
import { mayWrite } from '../api';
import type { Dialog } from '../form/dialog';
import { button, element, iconButton, note } from '../elements';
import { timeIn, timeReading, VALUE_SHOWN } from '../form/time-reading';
import { valueFrom } from './controls';
import type { FeatureModel } from './model';

function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: 'application/json' }));
  element('a').attr({ href, download: name })[0]?.click();
  URL.revokeObjectURL(href);
}

/** Adds a file's settings to the recipe, and shows in `remark` which were skipped. */
async function importFile(model: FeatureModel, file: File, remark: JQuery): Promise<void> {
  note(remark);
  try {
    const recipe = parseRecipe(new Uint8Array(await file.slice(0, MAX_RECIPE_BYTES + 1).arrayBuffer()));
    if (isEmptyRecipe(recipe)) throw new GigeError('GIGE_BAD_RECIPE', 'it names no feature.');
    const source = sourceOf(recipe);
    // The recipe is stored as JSON, and only the camera can tell which of a saved file's values are read-only.
    const isSaved = [...(source?.keys.values() ?? [])].some((key) => key.isSaved);
    model.pick(isSaved ? { [SAVED_FILE_KEY]: file.name, ...recipe } : recipe);
    const warning = passedOverWarning(source?.passedOver);
    if (warning) note(remark, about(file.name, warning).message, 'warning');
  } catch (error) {
    throw about(file.name, error);
  }
  if (model.writesThrough) await model.writeAll();
}

function fileButtons(model: FeatureModel, t: Dialog['t'], remark: JQuery): JQuery[] {
  const chooser = $<HTMLInputElement>('<input type="file" id="gige-recipe-file">').hide();
  chooser.on('change', () => {
    const file = chooser[0]?.files?.[0];
    if (file) void model.attempt(() => importFile(model, file, remark)).finally(() => chooser.val(''));
  });
  const save = (): void => {
    const name = (model.camera?.identity?.model ?? 'recipe').replace(/[^\w.-]+/g, '-');
    download(`${name}.json`, `${JSON.stringify(Object.fromEntries(model.picked), null, 2)}\n`);
  };
  const action = (name: string, icon: string, onClick: () => void): JQuery =>
    button(icon, t(`gige.features.${name}`), onClick).attr({
      id: `gige-recipe-${name}`,
      title: t(`gige.features.tips.${name}`),
    });
  const addAll = action('takeAll', 'camera', () => void model.attempt(() => model.addAll()));
  model.onChange(() => addAll.prop('disabled', !model.tree || !mayWrite()));
  return [
    action('import', 'upload', () => chooser[0]?.click()),
    action('export', 'download', save),
    addAll,
    action('clear', 'trash', () => model.drop(...model.picked.keys())),
    chooser,
  ];
}

/** The recipe, or the list of names, beside the tree. It can be edited without the camera. */
export function recipeList(model: FeatureModel, t: Dialog['t']): JQuery[] {
  const isRecipe = model.purpose === 'recipe';
  const list = element('div', 'gige-recipe').attr('data-empty', t(`gige.features.empty.${model.purpose}`));
  const rows = new Map<string, JQuery>();

  function addRow(key: string): JQuery {
    const name = key.replace(/\[.*/, '');
    const input = $('<input type="text">').attr('aria-label', key);
    const reading = timeReading(input, (text) =>
      timeIn.feature(text, model.features.get(name)?.unit ?? conventionalUnit(name)),
    );
    input.on('change', () => {
      const text = String(input.val());
      const isText = model.features.get(name)?.type === 'string';
      void model
        .edit({ [key]: isText ? text : valueFrom(text) })
        .then(() => input.val(String(model.picked.get(key))).trigger(VALUE_SHOWN));
    });

    const row = element('div')
      .attr('data-key', key)
      .append(element('span', '', key).attr('title', key), isRecipe ? [input, reading] : [])
      .append(iconButton('remove', t('gige.features.remove'), () => model.drop(key)));
    rows.set(key, row.appendTo(list));
    return row;
  }

  model.onChange(() => {
    for (const [key, row] of rows) if (!model.picked.has(key) && rows.delete(key)) row.remove();
    const before = rows.size;
    for (const [key, value] of model.picked) {
      const input = (rows.get(key) ?? addRow(key)).children('input');
      if (input[0] !== document.activeElement) input.val(String(value)).trigger(VALUE_SHOWN);
    }
    if (rows.size === before + 1) list.scrollTop(list[0]!.scrollHeight);
  });
  if (!isRecipe) return [list];
  const remark = element('div', 'gige-note').attr('id', 'gige-import-remark');
  return [list, element('div', 'gige-toolbar').append(fileButtons(model, t, remark)), remark];
}
