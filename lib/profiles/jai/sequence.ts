import { randomUUID } from 'node:crypto';
import { about } from '../../common/errors';
import { badPlan, recordOf } from '../../signals/plan-input';
import { MAX_STEPS } from '../../signals/trigger-plan';
import type { Region, SequenceStep, TriggerPlan } from '../../signals/trigger-plan';
import type { Recipe } from '../../recipes';
import type { FrameLabels, StepLabel } from '../frame-labels';
import type { CameraFeatures } from '../camera-features';
import { exposureLines, linesOfScan, linesToMicroseconds, readExposure } from './shutter';

const STEP_FEATURES = {
  lines: 'SequenceExposureTimeRaw',
  gain: 'SequenceMasterGain',
  width: 'SequenceROISizeX',
  height: 'SequenceROISizeY',
  offsetX: 'SequenceROIOffsetX',
  offsetY: 'SequenceROIOffsetY',
} as const;
type StepValues = Record<keyof typeof STEP_FEATURES, number>;
const STEP_FIELDS = Object.keys(STEP_FEATURES) as (keyof StepValues)[];

const AXES = [
  { size: 'width', offset: 'offsetX', sizeName: 'Width', offsetName: 'OffsetX', max: 'WidthMax' },
  { size: 'height', offset: 'offsetY', sizeName: 'Height', offsetName: 'OffsetY', max: 'HeightMax' },
] as const;

/** The ten steps of the sequence mode. Their addresses are not in the manual, so they are written by name. */
export class JaiSequence {
  names: (string | undefined)[] = [];
  private current?: FrameLabels;

  constructor(private readonly camera: CameraFeatures) {}

  /** What a step leaves out, it takes from the plan's exposure and the camera's present gain and region. */
  async recipeFor({ steps = [], repeat = 0, exposure }: TriggerPlan): Promise<Recipe> {
    exposure ??= await readExposure(this.camera);
    await this.camera.require('sequence mode', 'SequenceSelector');
    const gain = (await this.camera.readNumber('GainRaw')) ?? 0;
    const recipe: Recipe = {};
    for (const [index, step] of steps.entries()) {
      try {
        const lines = exposureLines(step.exposure ?? exposure);
        const values: StepValues = { lines, gain: step.gain ?? gain, ...(await this.regionOf(step)) };
        await this.camera.context.features.check(STEP_FEATURES.gain, values.gain);
        for (const field of STEP_FIELDS) recipe[keyOf(field, index)] = values[field];
      } catch (error) {
        throw about(`step ${index + 1}`, error);
      }
    }
    return { ...recipe, SequenceRepetitions: repeat, SequenceEndingPosition: steps.length };
  }

  async readSteps(): Promise<StepLabel[]> {
    const count = Math.min((await this.camera.readNumber('SequenceEndingPosition')) ?? 0, MAX_STEPS);
    const longest = await linesOfScan(this.camera);
    const steps: StepLabel[] = [];
    for (let index = 0; index < count; index++) {
      const values = await this.camera.readAll(STEP_FIELDS.map((field) => keyOf(field, index)));
      const { lines, ...rest } = recordOf(STEP_FIELDS, (field) => Number(values[keyOf(field, index)] ?? 0));
      const name = this.names[index];
      const exposureUs = linesToMicroseconds(Math.min(lines, longest));
      steps.push({ ...(name !== undefined && { name }), exposureUs, ...rest });
    }
    return steps;
  }

  /** Rewinds the sequence whenever the host could not know at which step it stands. */
  async labels(starting: boolean): Promise<FrameLabels> {
    const steps = await this.readSteps();
    const isUnderWay = !starting && this.current?.steps.length === steps.length;
    const reset = isUnderWay ? undefined : await this.camera.find('SequenceResetCommand');
    if (reset) await this.camera.context.features.execute(reset);
    this.current = isUnderWay
      ? { ...this.current!, steps }
      : { steps, run: randomUUID(), midStream: !starting };
    return this.current;
  }

  /** The camera is in another mode. */
  leave(): undefined {
    return (this.current = undefined);
  }

  private async regionOf(step: SequenceStep): Promise<Region> {
    const region = {} as Region;
    for (const { size, offset, sizeName, offsetName, max } of AXES) {
      const presentSize = (await this.camera.readNumber(sizeName)) ?? 0;
      const presentOffset = (await this.camera.readNumber(offsetName)) ?? 0;
      const limit = (await this.camera.readNumber(max)) ?? presentSize + presentOffset;
      const isGiven = step[size] !== undefined || step[offset] !== undefined;
      region[offset] = step[offset] ?? (isGiven ? 0 : presentOffset);
      region[size] = step[size] ?? (isGiven ? limit - region[offset] : presentSize);
      if (region[size] < 1 || region[offset] + region[size] > limit) {
        throw badPlan(
          `${offset} ${region[offset]} and ${size} ${region[size]} do not fit the ${size} of ${limit}.`,
        );
      }
    }
    return region;
  }
}

function keyOf(field: keyof StepValues, index: number): string {
  return `${STEP_FEATURES[field]}[Sequence${index + 1}]`;
}
