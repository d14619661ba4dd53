// Tells whether it is the running stream that locks a feature.
import { hasCode } from '../common/errors';
import { STREAM_LOCK } from '../genicam';
import type { FeatureInfo, FeatureMap } from '../genicam';
import { reachableFrom } from '../genicam/description/model';
import { Status } from '../gvcp/status';

/** The camera's stream, as far as writing features is concerned. */
export interface StreamControl {
  readonly running: boolean;
  whilePaused<Result>(work: () => Promise<Result>): Promise<Result>;
}

/** What cameras answer to a write that they do not take while they stream. */
const LOCK_STATUSES: (number | undefined)[] = [
  Status.AccessDenied,
  Status.WriteProtected,
  Status.Busy,
  Status.Error,
];

/** A lock that is made from one of these follows the acquisition, as on Baumer's cameras. */
const ACQUISITION_STATE = /^Acquisition(Start|Stop|Abort|Active|Status)$/;

/** The features that lock a feature or make it unavailable. Undefined if it is neither. */
export const causesIn = ({ lockedBy, dependsOn }: FeatureInfo): string[] | undefined => lockedBy ?? dependsOn;

/** Whether the value itself may be right, and only the camera's state is in the way. */
export function isBlocked(error: unknown): boolean {
  if (hasCode(error, 'GIGE_REFUSED')) return LOCK_STATUSES.includes(error.status);
  return hasCode(error, 'GIGE_LOCKED', 'GIGE_UNAVAILABLE');
}

/** Whether the description says that only the running stream locks the feature. */
export async function isLockedByStream(features: FeatureMap, name: string): Promise<boolean> {
  if (!causesIn(await features.info(name))?.includes(STREAM_LOCK)) return false;
  return !causesIn(await features.info(name, { idle: true }));
}

/** Whether the feature's lock also reads a register that no feature shows, which may be the acquisition's state. */
function hasHiddenLock({ graph }: FeatureMap, name: string): boolean {
  const locks = [...reachableFrom([name], (each) => graph.holders(each))].flatMap(
    (each) => graph.nodes.get(each)?.tags.pIsLocked ?? [],
  );
  return [...graph.sources(locks)].some(
    (each) => graph.nodes.get(each)?.address !== undefined && graph.causesOf(each).length === 0,
  );
}

/** Whether a pause may cure `error`. False when a setting explains it, so that a pause would only cost frames. */
export async function mayBeLockedByStream(
  features: FeatureMap,
  name: string,
  error: unknown,
): Promise<boolean> {
  if (!isBlocked(error)) return false;
  const info = await features.info(name);
  const causes = causesIn(info);
  if (!causes) return info.access !== 'NI' && !hasCode(error, 'GIGE_UNAVAILABLE');
  if (causes.length === 0 || causes.includes(STREAM_LOCK)) return true;
  if (causes.some((cause) => ACQUISITION_STATE.test(cause))) return true;
  if (info.lockedBy && hasHiddenLock(features, name)) return true;
  const infos = await features.infos(causes);
  return infos.some(({ access }) => access !== 'RW');
}
