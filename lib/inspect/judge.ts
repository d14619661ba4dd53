// Finds the part in a picture, measures its regions and compares them with their limits, or teaches them.
import { about, fromErrorData, GigeError, toErrorData } from '../common/errors';
import type { ErrorData } from '../common/errors';
import type { CheckedPicture, Picture } from '../image/picture';
import { checkCalibratedSize } from './calibration/calibration';
import type { Taught } from './fields';
import type { Placement, Pose } from './geometry';
import { checkTaughtSize, follow } from './job/model';
import type { Learnt, Model } from './job/model';
import { MEASURERS } from './measuring';
import type { Details, HeatMap, Measurement } from './measuring/measurer';
import { Scene } from './measuring/scene';
import { labelOf, limitsOf } from './regions';
import type { Region } from './regions';

/** The outcome for one region. */
export interface RegionResult extends Details {
  /** Null when the region could not be measured. */
  value: number | null;
  /** Whether the value is within the region's limits, and there is no `reason` against it. */
  pass: boolean;
  /** The fault that kept the region from being measured. */
  error?: ErrorData;
}

/** The outcome for one frame, as in `msg.inspection`. */
export interface Inspection {
  /** True only if every region was measured and passed. */
  pass: boolean;
  /** The result of each region, by its name. */
  regions: Record<string, RegionResult>;
  /** The names of the regions that did not pass. */
  failed: string[];
  /** The name of the job that was asked for. */
  job?: string;
  /** For a job with `locate`: whether the part was found. If not, `reason` says so and nothing is measured. */
  found?: boolean;
  reason?: string;
  /** Where the part was found. */
  pose?: Pose;
  /** The fault that kept the frame from being judged. */
  error?: ErrorData;
}

/** What `Inspector.inspect` returns: the inspection, and the pictures that were made for it. */
export interface Verdict {
  inspection: Inspection;
  /** A JPEG with the regions and their values drawn in. */
  annotated?: Buffer;
  /** The decoded pixels, if a picture file was inspected. */
  decoded?: Picture;
  /** The heat map of each region that has one, by its name, if they were asked for. */
  heatMaps?: Record<string, HeatMap>;
}

/** An inspection, with what else an overlay needs. */
export interface Judgement {
  inspection: Inspection;
  placement: Placement;
  heatMaps: Map<string, HeatMap>;
}

/** The failed inspection of a frame that could not be judged at all. */
export function unjudged(error: unknown): Inspection {
  return { pass: false, regions: {}, failed: [], error: toErrorData(error) };
}

async function measure(scene: Scene, region: Region, learnt?: Learnt): Promise<Measurement> {
  if (learnt?.error) throw fromErrorData(learnt.error);
  const measurer = MEASURERS[region.measure];
  const pixels = scene.read(region);
  // A region that was given no place stands for all that is in view, and would leave it with any move of the part.
  const mayLeave = measurer.mayLeavePicture || !(region.x || region.y || region.width || region.height);
  if (scene.isCutOff(region) && !(mayLeave && pixels.mask()?.includes(1))) {
    return { value: null, reason: 'it has followed the part out of the picture.' };
  }
  return measurer.measure(pixels, region, learnt?.value);
}

async function judgeRegions(scene: Scene, model: Model, heatMaps: Map<string, HeatMap>): Promise<Inspection> {
  const results: [string, RegionResult][] = [];
  for (const [index, region] of model.regions.entries()) {
    const { name } = region;
    const { min = -Infinity, max = Infinity } = limitsOf(region);
    try {
      const { value, heatMap, ...details } = await measure(scene, region, model.learnt?.[index]);
      const pass = value !== null && value >= min && value <= max && details.reason === undefined;
      results.push([name, { value, pass, ...details }]);
      if (heatMap) heatMaps.set(name, heatMap);
    } catch (error) {
      results.push([name, { value: null, pass: false, error: toErrorData(about(labelOf(name), error)) }]);
    }
  }
  const failed = results.filter(([, { pass }]) => !pass).map(([name]) => name);
  const error = results.find(([, result]) => result.error)?.[1].error;
  return { pass: failed.length === 0, regions: Object.fromEntries(results), failed, ...(error && { error }) };
}

/** Judges every region. One that cannot be measured fails, and the others are still measured. */
export async function judge(picture: CheckedPicture, model: Model): Promise<Judgement> {
  const scene = new Scene(picture, model.calibration);
  const heatMaps = new Map<string, HeatMap>();
  const inspect = async (): Promise<Inspection> => {
    if (model.reference) checkTaughtSize(picture, model.reference);
    if (model.calibration) checkCalibratedSize(model.calibration, picture);
    const search = model.locator && follow(scene, model.locator);
    if (search && !search.found) return { pass: false, regions: {}, failed: [], ...search };
    // A job that locates may ask no more than that the part is there.
    if (model.regions.length === 0 && !search) {
      throw new GigeError('GIGE_BAD_OPTION', 'there are no regions to judge by. Add at least one.');
    }
    return { ...(await judgeRegions(scene, model, heatMaps)), ...search };
  };
  const inspection = await inspect().catch(unjudged);
  if (inspection.error && model.file) {
    inspection.error = toErrorData(about(model.file, fromErrorData(inspection.error)));
  }
  return { inspection, placement: scene.placement, heatMaps };
}

/** Returns what each region has to store of a good part. Most measures need nothing. */
export async function teach(picture: CheckedPicture, regions: Region[]): Promise<Taught[]> {
  const scene = new Scene(picture);
  const results: Taught[] = [];
  for (const region of regions) {
    try {
      const pixels = scene.read(region);
      results.push((await MEASURERS[region.measure].teach?.(pixels)) ?? {});
    } catch (error) {
      throw about(labelOf(region.name), error);
    }
  }
  return results;
}
