import { GigeError } from '../common/errors';
import { Camera } from './camera';
import { checkOptions } from './options';
import type { CameraOptions } from './options';

/** A client, such as a dialog, that takes a shared connection as it is, since other options would restart it. */
export class GuestCamera extends Camera {
  constructor(options: CameraOptions) {
    super({ ...checkOptions(options), isGuest: true });
  }

  /** Whether a client that is no guest is using the camera. */
  get isShared(): boolean {
    return [...this.connection.clients].some(({ options }) => !options.isGuest);
  }

  protected override assertWritable(): void {
    super.assertWritable();
    if (!this.connection.wantedOptions.readOnly) return;
    const message = 'the camera is in use with a read-only connection, which a dialog does not change.';
    throw this.connection.about(new GigeError('GIGE_READ_ONLY', message));
  }
}
