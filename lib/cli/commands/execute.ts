import { throwIfAborted } from '../../common/abort';
import type { Command } from '../command';
import { DESCRIPTION_FLAGS, withCamera } from '../session';

/** The `gige execute` command. */
export const command: Command = {
  operands: 'CAMERA COMMAND...',
  details: "Runs the camera's commands, in order, and waits for each to finish.",
  flags: DESCRIPTION_FLAGS,
  examples: ["gige execute 192.168.10.20 'UserSetSave[UserSet1]'"],
  async run(call) {
    const executed = call.operands.slice(1);
    await withCamera(call, { finishes: true }, async (camera) => {
      for (const name of executed) {
        throwIfAborted(call.signal);
        call.terminal.progress(`Running ${name}`);
        await camera.execute(name);
      }
    });
    call.terminal.result({ executed }, []);
  },
};
