// The ten steps of the sequence mode. Their addresses are not in the manual, so all of it goes by name.
import { randomUUID } from 'node:crypto';
import { formatMicroseconds } from '../../common/duration';
import { about, tolerating } from '../../common/errors';
import { badPlan, recordOf } from '../../signals/plan-input';
import { MAX_STEPS } from '../../signals/trigger-plan';
import type { Region, SequenceStep, TriggerPlan } from '../../signals/trigger-plan';
import { LINE_US } from '../../signals/trigger-wiring';
import type { Recipe } from '../../recipes';
import type { FrameLabels, StepLabel } from '../frame-labels';
import type { NamedFeatures } from '../feature-access';
import type { ProfileContext } from '../types';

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
const SHUTTER_LINES = { min: 2, max: 511 };

export function linesToMicroseconds(lines: number): number {
  return Number((lines * LINE_US).toFixed(1));
}

/** The shutter counts whole lines, and at most those of one frame. */
export function shutterLines(what: string, microseconds: number): number {
  const lines = Math.round(microseconds / LINE_US);
  if (lines >= SHUTTER_LINES.min && lines <= SHUTTER_LINES.max) return lines;
  throw badPlan(
    `${what} ${formatMicroseconds(microseconds)} is outside the shutter's 43.2 µs to 11.037 ms. ` +
      'The mode pulse-width exposes from 21.6 µs to 2 s.',
  );
}

/** The lines of one frame in the present scan, which the camera gives as the limit of its shutter. */
export async function linesOfScan({ features }: ProfileContext): Promise<number> {
  const name = ['JAIExposureTimeRaw', 'ExposureTimeRaw'].find((each) => features.has(each));
  const max = name === undefined ? undefined : (await tolerating(features.info(name)))?.max;
  return typeof max === 'number' && max >= SHUTTER_LINES.min
    ? Math.min(max, SHUTTER_LINES.max)
    : SHUTTER_LINES.max;
}

export class JaiSequence {
  names: (string | undefined)[] = [];
  private current?: FrameLabels;

  constructor(
    private readonly context: ProfileContext,
    private readonly named: NamedFeatures,
  ) {}

  /** What a step leaves out, it takes from the plan's exposure and the camera's present gain and region. */
  async recipeFor(
    { steps = [], repeat = 0, exposure }: TriggerPlan,
    presentExposure: number,
  ): Promise<Recipe> {
    await this.named.need('sequence mode', 'SequenceSelector');
    const gain = (await this.named.number('GainRaw')) ?? 0;
    const recipe: Recipe = {};
    for (const [index, step] of steps.entries()) {
      try {
        const lines = shutterLines('an exposure of', step.exposure ?? exposure ?? presentExposure);
        const values: StepValues = { lines, gain: step.gain ?? gain, ...(await this.regionOf(step)) };
        await this.context.features.check(STEP_FEATURES.gain, values.gain);
        for (const field of STEP_FIELDS) recipe[keyOf(field, index)] = values[field];
      } catch (error) {
        throw about(`step ${index + 1}`, error);
      }
    }
    return { ...recipe, SequenceRepetitions: repeat, SequenceEndingPosition: steps.length };
  }

  async readSteps(): Promise<StepLabel[]> {
    const count = Math.min((await this.named.number('SequenceEndingPosition')) ?? 0, MAX_STEPS);
    const longest = await linesOfScan(this.context);
    const steps: StepLabel[] = [];
    for (let index = 0; index < count; index++) {
      const values = await this.named.readAll(STEP_FIELDS.map((field) => keyOf(field, index)));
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
    const reset = isUnderWay ? undefined : await this.named.find('SequenceResetCommand');
    if (reset) await this.context.features.execute(reset);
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
      const [presentSize = 0, presentOffset = 0] = [
        await this.named.number(sizeName),
        await this.named.number(offsetName),
      ];
      const limit = (await this.named.number(max)) ?? presentSize + presentOffset;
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
