import { openCamera } from '../camera';
import type { Camera, LinkOptions, LinkReport } from '../camera';
import { checkOptions } from '../camera/options';
import { throwIfAborted } from '../common/abort';
import { hasCode, messageOf } from '../common/errors';
import { numberIn } from '../common/values';
import type { FoundCamera } from '../gvcp/discovery/discover';
import { cameraLabel } from '../gvcp/discovery/look-up';
import { portOf } from '../gvcp/discovery/reachability';
import { reporter } from './finding';
import type { Finding } from './finding';
import { networkPorts } from './host';
import { checkLinkBudget } from './link-budget';
import { checkSubnet } from './network-checks';
import { checkPackages } from './package-checks';
import { checkBuffer, checkMtu, checkStream, grantedBuffer } from './stream-checks';
import { findCameras } from './find-cameras';
import { readTraffic, testStream } from './measure';
import type { Measurements } from './measure';

export type { Finding, Level, Remedy } from './finding';

/** How long the stream is tested by default. */
export const DEFAULT_SECONDS = 2;
/** The test times that a user may choose. */
export const SECONDS = { min: 0.1, max: 3600 };
/** The link speeds that a user may state, in Mbit/s. */
export const LINK_SPEED = { min: 1, max: 400_000 };
/** Each costs two threads and a stream. */
const MAX_CAMERAS = 16;

/** The options of `diagnose`. */
export interface DiagnoseOptions {
  /** By default, all that answer a scan. */
  cameras?: string[];
  /** How to connect. With `readOnly` no camera is controlled, and the stream is not tried. */
  link?: LinkOptions;
  /** How long to stream. */
  seconds?: number;
  /** Mbit/s of the slowest link that the cameras share, if that is not the network port. */
  linkSpeed?: number;
  /** Aborting rejects with GIGE_CLOSED. */
  signal?: AbortSignal;
  /** Called with a short text at each step. */
  onProgress?: (step: string) => void;
}

interface Target extends Measurements {
  connection: Camera;
  link?: LinkReport;
  control?: Finding;
}

function controlFinding(camera: FoundCamera, error?: unknown): Finding {
  const report = reporter('control', cameraLabel(camera));
  if (camera.inUse || hasCode(error, 'GIGE_IN_USE')) {
    const remedy = 'For all checks, stop that program or flow and run the doctor again';
    return report('warning', 'Another program controls the camera.', remedy);
  }
  if (error === undefined) return report('ok', 'The camera answers commands, and is free.');
  return report('problem', messageOf(error).replace(`${cameraLabel(camera)}: `, ''));
}

/** Streams from all cameras at once, since together they may overflow a link that each fits alone. */
async function measure(
  targets: Target[],
  { link, seconds, signal, onProgress }: DiagnoseOptions,
): Promise<void> {
  const each = (work: (target: Target) => Promise<void>): Promise<unknown> =>
    Promise.all(
      targets.map((target) =>
        work(target).catch((error: unknown) => (target.control = controlFinding(target.camera, error))),
      ),
    );
  onProgress?.('Connecting and sending test packets');
  await each(async (target) => {
    target.traffic = await readTraffic(target.connection);
    if (!link?.readOnly && !target.camera.inUse) target.link = await target.connection.link();
  });
  onProgress?.('Streaming');
  await each(async (target) => {
    if (target.link) target.test = await testStream(target.connection, target.link, seconds!, signal);
  });
}

/** Finds out why a camera is not seen or loses frames. It changes nothing on this machine. */
export async function diagnose(options: DiagnoseOptions = {}): Promise<Finding[]> {
  const { cameras: names = [], signal, onProgress } = options;
  const seconds = numberIn('seconds', options.seconds ?? DEFAULT_SECONDS, SECONDS);
  const linkSpeed =
    options.linkSpeed === undefined ? undefined : numberIn('linkSpeed', options.linkSpeed, LINK_SPEED);
  const { link } = checkOptions({ ...options.link, address: '127.0.0.1' });
  const ports = await networkPorts();
  onProgress?.('Looking for cameras');
  const { cameras, seen, findings } = await findCameras(names, ports, signal);

  const reachable = cameras.filter((camera) => camera.reachable);
  const targets = reachable.slice(0, MAX_CAMERAS).map((camera): Target => ({
    camera,
    port: ports.find(({ name }) => name === portOf(camera.interface.name)),
    connection: openCamera({ ...link, address: camera.address, readOnly: link.readOnly || camera.inUse }),
  }));
  const closeAll = (): Promise<unknown> => Promise.all(targets.map(({ connection }) => connection.close()));
  const abort = (): void => void closeAll();
  signal?.addEventListener('abort', abort);
  try {
    if (targets.length > 0 && !signal?.aborted) await measure(targets, { ...options, link, seconds });
  } finally {
    signal?.removeEventListener('abort', abort);
    await closeAll();
  }
  throwIfAborted(signal);

  findings.push(checkBuffer(await grantedBuffer(), targets));
  for (const camera of cameras) {
    findings.push(checkSubnet(camera, seen));
    const target = targets.find((one) => one.camera === camera);
    if (target) {
      findings.push(target.control ?? controlFinding(camera), checkMtu(target), await checkStream(target));
    } else if (camera.reachable) {
      const message = `Only ${MAX_CAMERAS} cameras are tried at once. Name this one to check it.`;
      findings.push(reporter('control', cameraLabel(camera))('skipped', message));
    }
  }
  return [...findings, ...checkLinkBudget(targets, linkSpeed), ...checkPackages()];
}
