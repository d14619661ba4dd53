import { GigeError } from '../common/errors';
import { Camera } from './camera';
import type { ExposureOptions } from './exposure/options';
import type { ExposureResult } from './exposure/result';
import { isExposing } from './exposure/runs';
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

  /** A guest does not end a flow's auto exposure. */
  override autoExpose(options?: ExposureOptions, signal?: AbortSignal): Promise<ExposureResult> {
    if (!isExposing(this.state)) return super.autoExpose(options, signal);
    const message = 'auto exposure is running on this camera already. Stop that first.';
    return Promise.reject(this.connection.about(new GigeError('GIGE_CONFLICT', message)));
  }

  protected override assertWritable(): void {
    super.assertWritable();
    if (!this.connection.wantedOptions.readOnly) return;
    const message = 'the camera is in use with a read-only connection, which a dialog does not change.';
    throw this.connection.about(new GigeError('GIGE_READ_ONLY', message));
  }
}
