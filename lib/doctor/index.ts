// Finds out why a camera is not seen or loses frames. It changes nothing on this machine.
import { openCamera } from '../camera';
import type { Camera, LinkOptions, LinkReport } from '../camera';
import { checkOptions } from '../camera/options';
import { throwIfAborted } from '../common/abort';
import { hasCode, messageOf } from '../common/errors';
import { numberIn } from '../common/values';
import type { FoundCamera } from '../gvcp/discovery/discover';
import { labelOf } from '../gvcp/discovery/look-up';
import { portOf } from '../gvcp/discovery/reachability';
import { reporter } from './finding';
import type { Finding } from './finding';
import { networkPorts } from './host';
import { checkLinkBudget } from './link-budget';
import { checkSubnet } from './network-checks';
import { checkPackages } from './package-checks';
import { checkBuffer, checkMtu, checkStream, grantedBuffer } from './stream-checks';
import { survey } from './survey';
import { readDemand, tryStream } from './trial';
import type { Examined } from './trial';

export type { Check, Finding, Level, Remedy } from './finding';

export const DEFAULT_SECONDS = 2;
export const SECONDS = { min: 0.1, max: 3600 };
export const LINK_SPEED = { min: 1, max: 400_000 };
/** Each costs two threads and a stream. */
const MOST_CAMERAS = 16;

export interface DiagnoseOptions {
  /** By default, all that answer a scan. */
  cameras?: string[];
  /** How to connect. With `readOnly` no camera is controlled, and the stream is not tried. */
  link?: LinkOptions;
  /** How long to stream. */
  seconds?: number;
  /** Mbit/s of the slowest link that the cameras share, if that is not the network port. */
  linkSpeed?: number;
  signal?: AbortSignal;
  onProgress?: (step: string) => void;
}

interface Patient extends Examined {
  handle: Camera;
  link?: LinkReport;
  control?: Finding;
}

function controlFinding(camera: FoundCamera, error?: unknown): Finding {
  const report = reporter('control', labelOf(camera));
  if (camera.inUse || hasCode(error, 'GIGE_IN_USE')) {
    const remedy = { text: 'For all checks, stop that program or flow and run the doctor again' };
    return report('warning', 'Another program controls the camera.', remedy);
  }
  if (error === undefined) return report('ok', 'The camera answers commands, and is free.');
  return report('problem', messageOf(error).replace(`${labelOf(camera)}: `, ''));
}

/** Streams from all at once: cameras that are well one by one may still overflow a link that they share. */
async function examine(
  patients: Patient[],
  { link, seconds, signal, onProgress }: DiagnoseOptions,
): Promise<void> {
  const each = (work: (patient: Patient) => Promise<void>): Promise<unknown> =>
    Promise.all(
      patients.map((patient) =>
        work(patient).catch((error: unknown) => (patient.control = controlFinding(patient.camera, error))),
      ),
    );
  onProgress?.('Connecting and sending test packets');
  await each(async (patient) => {
    patient.demand = await readDemand(patient.handle);
    if (!link?.readOnly && !patient.camera.inUse) patient.link = await patient.handle.link();
  });
  onProgress?.('Streaming');
  await each(async (patient) => {
    if (patient.link) patient.trial = await tryStream(patient.handle, patient.link, seconds!, signal);
  });
}

export async function diagnose(options: DiagnoseOptions = {}): Promise<Finding[]> {
  const { cameras: names = [], signal, onProgress } = options;
  const seconds = numberIn('seconds', options.seconds ?? DEFAULT_SECONDS, SECONDS);
  const linkSpeed =
    options.linkSpeed === undefined ? undefined : numberIn('linkSpeed', options.linkSpeed, LINK_SPEED);
  const { link } = checkOptions({ ...options.link, address: '127.0.0.1' });
  const ports = await networkPorts();
  onProgress?.('Looking for cameras');
  const { cameras, seen, findings } = await survey(names, ports, signal);

  const reachable = cameras.filter((camera) => camera.reachable);
  const patients = reachable.slice(0, MOST_CAMERAS).map((camera): Patient => ({
    camera,
    port: ports.find(({ name }) => name === portOf(camera.interface.name)),
    handle: openCamera({ ...link, address: camera.address, readOnly: link.readOnly || camera.inUse }),
  }));
  const closeAll = (): Promise<unknown> => Promise.all(patients.map(({ handle }) => handle.close()));
  const abort = (): void => void closeAll();
  signal?.addEventListener('abort', abort);
  try {
    if (patients.length > 0 && !signal?.aborted) await examine(patients, { ...options, link, seconds });
  } finally {
    signal?.removeEventListener('abort', abort);
    await closeAll();
  }
  throwIfAborted(signal);

  findings.push(checkBuffer(await grantedBuffer(), patients));
  for (const camera of cameras) {
    findings.push(checkSubnet(camera, seen));
    const patient = patients.find((one) => one.camera === camera);
    if (patient) {
      findings.push(patient.control ?? controlFinding(camera), checkMtu(patient), await checkStream(patient));
    } else if (camera.reachable) {
      const message = `Only ${MOST_CAMERAS} cameras are tried at once. Name this one to check it.`;
      findings.push(reporter('control', labelOf(camera))('skipped', message));
    }
  }
  return [...findings, ...checkLinkBudget(patients, linkSpeed), ...checkPackages()];
}
