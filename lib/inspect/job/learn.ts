// Learns a job from its good pictures, which are decoded one at a time. It runs on the thread pool.
import { about, GigeError, hasCode, toErrorData } from '../../common/errors';
import { checkPicture } from '../../image/picture';
import type { CheckedPicture } from '../../image/picture';
import { placementOf, UNMOVED } from '../geometry';
import { decodeFile, readPicture } from '../input';
import { learnPattern } from '../locate';
import { MEASURERS } from '../measuring';
import type { Learner } from '../measuring/measurer';
import { Scene } from '../measuring/scene';
import type { Region } from '../regions';
import type { Job, Locate } from './job';
import { checkTaughtSize, follow } from './model';
import type { Learnt, Locator, Model, ReferenceFile } from './model';
import { keyOf } from './store';
import type { GoodPicture } from './store';

/** Regions times pictures. It bounds the time and the memory that one job can ask for. */
const MAX_LESSONS = 2000;

/** What was learnt, each part under a key made of all that it depends on. A changed job reuses what still fits. */
export type Knowledge = Map<string, unknown>;

/** A job that has been learnt. */
export interface Lesson {
  model: Model;
  warnings: string[];
  knowledge: Knowledge;
  /** The size of its arrays. */
  bytes: number;
}

type Search = ReturnType<typeof follow>;

/** A region that has yet to learn. */
interface Pupil {
  region: Region;
  learner: Learner<unknown>;
  learnt: Learnt;
}

/** Moves the typed arrays within `value` to shared memory, so that posting it copies none. Returns their size. */
function share(value: object, seen = new Set<unknown>()): number {
  let bytes = 0;
  for (const [key, part] of Object.entries(value) as [string, unknown][]) {
    if (typeof part === 'string') bytes += part.length;
    if (typeof part !== 'object' || part === null) continue;
    if (!ArrayBuffer.isView(part)) {
      if (!seen.has(part)) bytes += share(part, seen.add(part));
      continue;
    }
    bytes += part.byteLength;
    if (part.buffer instanceof SharedArrayBuffer) continue;
    const memory = new SharedArrayBuffer(part.byteLength);
    new Uint8Array(memory).set(new Uint8Array(part.buffer, part.byteOffset, part.byteLength));
    const Kind = (part instanceof Uint8Array ? Uint8Array : part.constructor) as new (
      memory: ArrayBufferLike,
    ) => unknown;
    Reflect.set(value, key, new Kind(memory));
  }
  return bytes;
}

class Teacher {
  readonly knowledge: Knowledge = new Map();
  readonly warnings: string[] = [];
  private reference?: Promise<CheckedPicture>;

  constructor(
    private readonly good: GoodPicture[],
    private readonly earlier: Knowledge,
  ) {}

  async teach({ regions, locate, calibration }: Job): Promise<Model> {
    const { file, key } = this.good[0]!;
    const size = await this.recall(keyOf('size', key), async () => {
      const { width, height } = await this.picture(0);
      return { width, height };
    });
    const reference = { file, ...size };
    const locator = locate && (await this.locatorFor(locate));
    const pupils: Pupil[] = [];
    const learnt: (Learnt | undefined)[] = [];
    for (const region of regions) learnt.push(await this.enrol(region, locate, pupils));
    const learnsFromAll = regions.some((region) => learnerOf(region) && !learnerOf(region)?.referenceOnly);
    await this.show(learnsFromAll ? this.good.length : 1, pupils, reference, locator);
    for (const pupil of pupils)
      await attempt(pupil, async () => (pupil.learnt.value = await pupil.learner.finish()));
    return { regions, learnt, reference, locator, calibration };
  }

  private locatorFor(locate: Locate): Promise<Locator> {
    const { x, y, width, height } = locate;
    const { file, key } = this.good[0]!;
    return this.recall(keyOf('pattern', key, x, y, width, height), async () => {
      const grey = new Scene(await this.picture(0)).grey();
      try {
        return learnPattern(grey, { x, y, width, height });
      } catch (error) {
        throw about(`locate, in ${file}`, error);
      }
    }).then((pattern) => ({ ...locate, pattern }));
  }

  /** What the region has learnt before, or else an empty place for it, and a new entry in `pupils`. */
  private async enrol(
    region: Region,
    locate: Locate | undefined,
    pupils: Pupil[],
  ): Promise<Learnt | undefined> {
    const learner = learnerOf(region);
    if (!learner) return undefined;
    const pictures = learner.referenceOnly ? this.good[0]!.key : [locate, this.good.map(({ key }) => key)];
    const key = keyOf('region', { ...region, name: '', min: 0, max: 0 }, pictures);
    return this.recall(key, () => {
      const learnt: Learnt = {};
      pupils.push({ region, learner, learnt });
      return learnt;
    });
  }

  /** Shows the first `count` pictures to the pupils. One that none needs is not decoded. */
  private async show(
    count: number,
    pupils: Pupil[],
    reference: ReferenceFile,
    locator?: Locator,
  ): Promise<void> {
    const keen = pupils.filter(({ learner }) => !learner.referenceOnly);
    if (keen.length * count > MAX_LESSONS) {
      throw new GigeError(
        'GIGE_LIMIT',
        `${keen.length} regions that each learn from ${count} pictures are too many: the product may be ${MAX_LESSONS}.`,
      );
    }
    for (const [index, { file, key }] of this.good.slice(0, count).entries()) {
      let opened: Scene | undefined;
      const open = async (): Promise<Scene> => (opened ??= new Scene(await this.picture(index, reference)));
      let search: Search | undefined;
      // The reference lies where it lies, by definition.
      if (locator && index > 0) {
        const searchKey = keyOf('search', key, this.good[0]!.key, { ...locator, pattern: 0 });
        search = await this.recall(searchKey, async () => follow(await open(), locator));
        if (!search.found)
          this.warnings.push(`${file} is left out of the good pictures, because ${search.reason}`);
      }
      if (search?.found === false) continue;
      for (const pupil of index === 0 ? pupils : keen) {
        const scene = await open();
        // A copy of UNMOVED, so that the reference is resampled as the parts will be.
        if (locator) scene.placement = search ? placementOf(locator, search.pose) : { ...UNMOVED };
        await attempt(pupil, () => pupil.learner.add(scene.read(pupil.region)));
      }
    }
  }

  private async picture(index: number, reference?: ReferenceFile): Promise<CheckedPicture> {
    const read = async ({ file, bytes }: GoodPicture): Promise<CheckedPicture> => {
      try {
        const picture = bytes ? await decodeFile(bytes) : await readPicture(file);
        if (reference) checkTaughtSize(picture, reference);
        return checkPicture(picture.pixels, picture);
      } catch (error) {
        throw hasCode(error, 'GIGE_FILE') ? error : about(file, error);
      }
    };
    return index === 0 ? (this.reference ??= read(this.good[0]!)) : read(this.good[index]!);
  }

  private async recall<Value>(key: string, make: () => Value | Promise<Value>): Promise<Value> {
    const value = (this.knowledge.get(key) ?? this.earlier.get(key) ?? (await make())) as Value;
    this.knowledge.set(key, value);
    return value;
  }
}

function learnerOf(region: Region): Learner<unknown> | undefined {
  return MEASURERS[region.measure].learn?.(region);
}

/** A region that cannot learn fails by itself, as one does that cannot be measured. */
async function attempt({ learnt }: Pupil, step: () => unknown): Promise<void> {
  try {
    if (!learnt.error) await step();
  } catch (error) {
    learnt.error = toErrorData(error);
  }
}

/** Learns what `job` needs from `good`, apart from what is in `earlier`. */
export async function learn(job: Job, good: GoodPicture[], earlier: Knowledge): Promise<Lesson> {
  const teacher = new Teacher(good, earlier);
  const { regions, calibration } = job;
  if (good.length === 0 && job.locate) {
    throw new GigeError(
      'GIGE_NOT_TAUGHT',
      'locate needs a reference, and there is no picture in good/. Add one.',
    );
  }
  const model = good.length > 0 ? await teacher.teach(job) : { regions, calibration };
  return { model, warnings: teacher.warnings, knowledge: teacher.knowledge, bytes: share(model) };
}
