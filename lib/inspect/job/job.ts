// What job.json holds, and its checks. The editor uses this file too.
import { about, GigeError } from '../../common/errors';
import { didYouMean } from '../../common/suggest';
import { isBlank, isRecord, numberIn, onlyKeys, show } from '../../common/values';
import { parseRectangle } from '../../image/picture';
import type { Rectangle } from '../../image/picture';
import { parseCalibration } from '../calibration/calibration';
import type { Calibration } from '../calibration/calibration';
import { DEFAULT_MIN_SCORE } from '../locate/defaults';
import { parseRegions } from '../regions';
import type { Region } from '../regions';

/** The version of job.json that this release writes, and the newest that it reads. */
export const JOB_VERSION = 1;
/** How far a part may be turned, in degrees either way, if `locate` does not say. */
export const DEFAULT_ANGLE = 180;

const KEYS = ['version', 'regions', 'locate', 'calibration', 'settings'];

/** A rectangle of the reference that is sought within ± `angle` degrees, and the least score of a find. */
export interface Locate extends Rectangle {
  angle: number;
  min: number;
}

/** A checked job.json, with its defaults filled in. */
export interface Job {
  version: number;
  regions: Region[];
  locate?: Locate;
  calibration?: Calibration;
  /** A recipe for the camera, as it was written: an object, or the text of a settings file. */
  settings?: Record<string, unknown> | string;
}

/** A job.json as it was written, with any keys of the user's own. */
export type JobFile = Record<string, unknown>;

/** The refusal of a job. */
export const badJob = (message: string): GigeError => new GigeError('GIGE_BAD_JOB', message);

/** Throws unless this release can read, and so safely change, a job of this version. */
export function checkVersion(version: unknown): void {
  if (isBlank(version)) throw badJob(`it has no version. Add "version": ${JOB_VERSION}.`);
  const number = typeof version === 'string' || typeof version === 'number' ? Number(version) : NaN;
  if (number === JOB_VERSION) return;
  throw badJob(
    number > JOB_VERSION
      ? `it has version ${number}, which is newer than the ${JOB_VERSION} that this release reads. Update the package.`
      : `its version must be ${JOB_VERSION}, not ${show(version)}.`,
  );
}

/** Users may keep keys of their own in a job, but a misspelt `locate` must not be taken for one. */
function checkSpelling(given: JobFile): void {
  const missing = KEYS.filter((key) => !(key in given));
  for (const key of Object.keys(given)) {
    const advice = /^\p{L}/u.test(key) && !KEYS.includes(key) && didYouMean(key, missing);
    if (advice) throw badJob(`a job has no ${show(key)}.${advice}`);
  }
}

function locateFrom(given: unknown): Locate {
  if (!isRecord(given)) throw badJob(`locate must be {x, y, width, height, angle, min}, not ${show(given)}.`);
  onlyKeys('locate', given, ['x', 'y', 'width', 'height', 'angle', 'min']);
  const { angle, min, ...rectangle } = given;
  const degrees = isBlank(angle) ? DEFAULT_ANGLE : numberIn("locate's angle", angle, { min: 0, max: 360 });
  return {
    ...parseRectangle('locate', rectangle),
    angle: Math.min(degrees, 180),
    min: isBlank(min) ? DEFAULT_MIN_SCORE : numberIn("locate's min", min, { min: 0, max: 1 }),
  };
}

function settingsFrom(given: unknown): Job['settings'] {
  if (isRecord(given) || typeof given === 'string') return given;
  throw badJob(`settings must be a recipe such as {"ExposureTime": 2000}, not ${show(given)}.`);
}

/** Runs `work` on a job, and turns any refusal into a GIGE_BAD_JOB that names `file`. */
export function inJobFile<Value>(file: string, work: () => Value): Value {
  try {
    return work();
  } catch (error) {
    throw badJob(about(file, error).message);
  }
}

/** Checks the content of a job.json. Throws GIGE_BAD_JOB, with `file` before the cause. */
export function parseJob(given: unknown, file = 'the job'): Job {
  return inJobFile(file, () => {
    if (!isRecord(given)) throw badJob(`it must be an object with version and regions, not ${show(given)}.`);
    // A newer job may differ in any way, so nothing else about it is worth saying.
    if ('version' in given) checkVersion(given.version);
    checkSpelling(given);
    checkVersion(given.version);
    if (isBlank(given.regions)) throw badJob('it has no regions. Add "regions": [...].');
    const job: Job = { version: JOB_VERSION, regions: parseRegions(given.regions) };
    if (!isBlank(given.locate)) job.locate = locateFrom(given.locate);
    if (!isBlank(given.calibration)) job.calibration = parseCalibration(given.calibration);
    if (!isBlank(given.settings)) job.settings = settingsFrom(given.settings);
    return job;
  });
}
