// A client, such as a dialog, that must not disturb the others on its camera.
import { GigeError } from '../common/errors';
import { Camera } from './camera';
import { checkOptions } from './options';
import type { CameraOptions } from './options';

/** Takes a shared connection as it is, by whichever name it finds the camera: other options would restart it. */
export class GuestCamera extends Camera {
  constructor(options: CameraOptions) {
    super({ ...checkOptions(options), isGuest: true });
  }

  /** Whether a client that is no guest is using the camera. */
  get isShared(): boolean {
    return [...this.connection.users].some(({ options }) => !options.isGuest);
  }

  protected override assertWritable(): void {
    super.assertWritable();
    if (!this.connection.wantedOptions.readOnly) return;
    const message = 'the camera is in use with a read-only connection, which a dialog does not change.';
    throw this.connection.about(new GigeError('GIGE_READ_ONLY', message));
  }
}
