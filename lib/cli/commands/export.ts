import type { Camera } from '../../camera';
import { withOutputs } from '../../common/files';
import type { Recipe } from '../../recipes';
import { hasCode } from '../../common/errors';
import type { Command } from '../command';
import { checkWritable, outputFile, STANDARD_STREAM } from '../files';
import { DESCRIPTION_FLAGS, withCamera } from '../session';
import { counted, safeJson } from '../terminal';

/** The `gige export` command. */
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
    const recipe = await withCamera(call, { readOnly: true }, readAll).catch((error: unknown) => {
      if (!hasCode(error, 'GIGE_READ_ONLY')) throw error;
      terminal.hint(
        "This camera's selectors move only for its controller, so control is taken for a moment.",
      );
      return withCamera(call, { finishes: true }, readAll);
    });
    const text = `${safeJson(recipe)}\n`;
    if (file === STANDARD_STREAM) return terminal.bytes(text);
    await withOutputs((write) => write(file, text));
    const settings = Object.keys(recipe).length;
    terminal.result({ file, settings }, [`Saved ${counted(settings, 'setting')} in ${file}.`]);
  },
};
