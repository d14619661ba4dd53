import type { Command } from '../command';
import { recipeFrom, recipeLines } from '../recipe-arguments';
import { DESCRIPTION_FLAGS, withCamera } from '../session';
import { counted } from '../terminal';

/** The `gige set` command. */
export const command: Command = {
  operands: 'CAMERA SETTING...',
  details:
    'Writes settings and prints the values that the camera really took. Each SETTING is NAME=VALUE, a recipe ' +
    "file (JSON, or as a vendor's tool saved it), or - for a recipe on standard input; a later one overrides an earlier one. If one " +
    'value is refused, the others are put back. The settings last until the camera is powered off.',
  flags: DESCRIPTION_FLAGS,
  examples: [
    'gige set 192.168.10.20 Width=640 PixelFormat=BayerRG8 ExposureTime=2ms',
    "gige set 192.168.10.20 recipe.json 'Gain[Red]=1.5'",
  ],
  async run(call) {
    const recipe = await recipeFrom(call.operands.slice(1), call.signal);
    const values = await withCamera(call, { finishes: true }, (camera) => {
      call.terminal.progress(`Writing ${counted(Object.keys(recipe).length, 'setting')}`);
      return camera.write(recipe);
    });
    call.terminal.result(values, recipeLines(values));
  },
};
