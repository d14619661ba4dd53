import type { Camera } from '../../camera';
import type { Recipe } from '../../camera/recipes';
import { hasCode, isLinkError } from '../../common/errors';
import type { Command } from '../command';
import { checkWritable, outputFile, STANDARD_STREAM, withOutputs } from '../files';
import { DESCRIPTION_FLAGS, withCamera } from '../session';
import { counted, safeJson } from '../terminal';

/** Without control such a camera shows one value of each selector, and the recipe would lack the others. */
async function selectorsNeedControl(camera: Camera): Promise<boolean> {
  const outline = await camera.describe({ values: false });
  const names = Object.values(outline.features).flatMap(({ name, selects }) => (selects ? [name] : []));
  if (names.length === 0) return false;
  const { features } = await camera.describe({ names, values: true });
  for (const { name, access, selects = [], value, choices, min, max } of Object.values(features)) {
    const other = (choices ?? [min, max]).find((choice) => choice !== undefined && choice !== value);
    const governed = selects.find((feature) => Object.hasOwn(outline.features, feature));
    if (access !== 'RW' || other === undefined || governed === undefined) continue;
    const failure = await camera.read(`${governed}[${name}=${other}]`).then(
      () => undefined,
      (error: unknown) => error,
    );
    // Some cameras ignore a stranger's write instead of refusing it.
    if (hasCode(failure, 'GIGE_REFUSED') || isLinkError(failure)) return true;
  }
  return false;
}

export const command: Command = {
  operands: 'CAMERA [FILE]',
  details:
    'Saves every setting as a JSON recipe, which gige set and the nodes take. Without FILE it is printed. ' +
    'It takes no control, unless the camera moves its selectors only for a controller.',
  flags: {
    output: { short: 'o', value: 'FILE', help: 'the same as FILE' },
    ...DESCRIPTION_FLAGS,
  },
  examples: ['gige export 192.168.10.20 recipe.json', 'gige export left-camera | gige set right-camera -'],
  async run(call) {
    const { terminal } = call;
    const file = outputFile(call) ?? STANDARD_STREAM;
    if (file !== STANDARD_STREAM) await checkWritable(file);
    const readAll = (camera: Camera): Promise<Recipe> => {
      terminal.progress('Reading every setting');
      return camera.export();
    };
    let recipe = await withCamera(call, { readOnly: true }, async (camera) =>
      (await selectorsNeedControl(camera)) ? undefined : readAll(camera),
    );
    if (!recipe) {
      terminal.hint(
        "This camera's selectors move only for its controller, so control is taken for a moment.",
      );
      recipe = await withCamera(call, { finishes: true }, readAll);
    }
    const text = `${safeJson(recipe)}\n`;
    if (file === STANDARD_STREAM) return terminal.bytes(text);
    await withOutputs((outputs) => outputs.write(file, text));
    const settings = Object.keys(recipe).length;
    terminal.result({ file, settings }, [`Saved ${counted(settings, 'setting')} in ${file}.`]);
  },
};
