// The action auto-exposure of gige-config.
import type { Node } from 'node-red';
import type { ExposureResult } from '../../lib/camera';
import { parseExposureOptions } from '../../lib/camera/exposure/options';
import { formatMicroseconds } from '../../lib/common/duration';
import type { GigeError } from '../../lib/common/errors';
import { simulatorBehind } from '../camera/options';
import { copyError } from '../shared/input';
import type { CameraAccess } from '../shared/use-camera';
import { exposureRequest } from './exposure-request';
import type { ExposureProperties } from './exposure-request';

/** Runs a node's auto exposure, shows it under the node, and ends it with the node. */
export class ExposureAction {
  private readonly closing = new AbortController();
  /** Counts the requests, so that one that was replaced leaves the status alone. */
  private requests = 0;
  private lastWarning = '';

  constructor(
    private readonly node: Node,
    private readonly access: CameraAccess,
    private readonly properties: ExposureProperties,
  ) {
    node.on('close', () => this.closing.abort());
  }

  /** Gives the new payload. */
  async perform(payload: unknown): Promise<unknown> {
    const { mode, options } = exposureRequest(this.properties, payload);
    const [camera, { status }, { signal }] = [this.access.camera(), this.access, this.closing];
    if (mode === 'off') {
      camera.stopAutoExposure();
      return payload;
    }
    // A faulty request must leave the one that is running as it is.
    parseExposureOptions(options);
    if (simulatorBehind(camera)?.isReplay) {
      // It would use up pictures, and could change none.
      status.show('replay: not adjusted', 'grey', 'ring');
      return payload;
    }
    const request = ++this.requests;
    const clearStatus = (): void => void (request === this.requests && status.show());
    this.lastWarning = '';
    status.show('adjusting', 'blue', 'ring');
    if (mode === 'continuous') {
      camera
        .autoExposeContinuously(
          options,
          (error, result) => (error ? this.fail(error) : this.show(result!, 'auto')),
          signal,
        )
        .catch((error: GigeError) => this.fail(error))
        .finally(clearStatus);
      return payload;
    }
    const result = await camera.autoExpose(options, signal).finally(clearStatus);
    this.show(result, 'set');
    return result;
  }

  private fail(error: GigeError): void {
    this.access.status.fail(error);
    this.node.error(copyError(error), {});
  }

  private show({ reason, text, brightness, exposureUs, warnings }: ExposureResult, prefix: string): void {
    const { status } = this.access;
    const percent = `${Math.round(brightness)} %`;
    status.clearFailure();
    if (reason) status.show(`${reason.replace('-', ' ')}: ${percent}`, 'yellow');
    else status.show(`${prefix}: ${exposureUs === undefined ? percent : formatMicroseconds(exposureUs)}`);
    // Continuous auto exposure may end at the same limit again and again.
    const warning = [reason, ...warnings].join();
    if (warning && warning !== this.lastWarning)
      this.node.warn([...(reason ? [text] : []), ...warnings].join(' '));
    this.lastWarning = warning;
  }
}
