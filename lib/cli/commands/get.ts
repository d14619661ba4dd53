import { GigeError, hasCode } from '../../common/errors';
import type { Command } from '../command';
import { recipeLines } from '../recipe-arguments';
import { DESCRIPTION_FLAGS, withCamera } from '../session';

/** The `gige get` command. */
export const command: Command = {
  operands: 'CAMERA FEATURE...',
  details:
    'Reads features. One feature prints as its bare value, several as a table. It takes no control, so it ' +
    'also works while a flow runs the camera.',
  flags: {
    control: { help: 'take control, which a name with a selector, such as Gain[Red], may need' },
    ...DESCRIPTION_FLAGS,
  },
  examples: ['gige get 192.168.10.20 Width Height PixelFormat', 'width=$(gige get left-camera Width)'],
  async run(call) {
    const names = call.operands.slice(1);
    const values = await withCamera(call, { readOnly: !call.has('control') }, (camera) =>
      camera.read(names),
    ).catch((error: unknown) => {
      if (!hasCode(error, 'GIGE_READ_ONLY')) throw error;
      throw new GigeError(error.code, `${error.message} Add --control.`);
    });
    const lines = names.length === 1 ? Object.values(values).map(String) : recipeLines(values);
    call.terminal.result(values, lines);
  },
};
