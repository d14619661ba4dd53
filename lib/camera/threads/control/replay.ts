import { isLinkError, toGigeError } from '../../../common/errors';
import type { FeatureMap } from '../../../genicam';
import { ReplayFeature } from '../../../gvsp/replay-chunk';
import type { Triggering } from '../../../profiles';
import type { Recipe, RecipeSource, Settings } from '../../../recipes';
import type { PassedOver } from '../../../recipes/files/recipe-source';

/** Allowed for reading a picture's file. */
const READING_MS = 2000;

/** Controls a simulator that replays pictures, so that none of them goes by unseen. */
export class ReplayControl {
  /** It is paused and has no trigger, so each snap asks for one picture. `triggering` keeps this up to date. */
  isStepping = false;
  private isPaused = true;

  private constructor(private readonly features: FeatureMap) {}

  /** Undefined for any other camera. */
  static async open(features: FeatureMap): Promise<ReplayControl | undefined> {
    if (!Object.values(ReplayFeature).every((name) => features.has(name))) return undefined;
    await features.set(ReplayFeature.Chunk, true);
    await features.set(ReplayFeature.Paused, true);
    return new ReplayControl(features);
  }

  async setPaused(isPaused: boolean): Promise<void> {
    await this.features.set(ReplayFeature.Paused, isPaused);
    this.isPaused = isPaused;
  }

  /** What the camera's own triggering means in a replay. */
  async triggering(own: Triggering): Promise<Triggering> {
    const longestFrameMs = (own.longestFrameMs ?? 0) + READING_MS;
    this.isStepping = own.source === 'free' && this.isPaused;
    if (this.isStepping) return { source: 'software', longestFrameMs };
    if (own.source !== 'free') return { ...own, longestFrameMs };
    const rate = Number(await this.features.get(ReplayFeature.Rate));
    return { source: 'free', longestFrameMs: longestFrameMs + 1000 / rate };
  }

  step(): Promise<void> {
    return this.features.execute(ReplayFeature.Step);
  }

  /** The recipe was made for the camera that the replay stands in for, so what is refused is passed over. */
  async write(settings: Settings, recipe: Recipe, source?: RecipeSource): ReturnType<Settings['write']> {
    const rest = { ...recipe };
    const refused: PassedOver[] = [];
    for (;;) {
      try {
        const written = await settings.write(rest, source);
        return { ...written, passedOver: [...(written.passedOver ?? []), ...refused] };
      } catch (error) {
        const { setting } = toGigeError(error);
        if (isLinkError(error) || setting === undefined || !Object.hasOwn(rest, setting)) throw error;
        delete rest[setting];
        refused.push({ name: setting, kind: 'values that a replay cannot take' });
      }
    }
  }
}
