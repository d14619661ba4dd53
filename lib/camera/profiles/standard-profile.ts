// Any camera that uses the standard's feature names.
import { GigeError, tolerating } from '../../common/errors';
import { parseFireRequest } from '../../signals/line-requests';
import { NamedFeatures, unsupported } from './named-features';
import type { SavedFeatures } from './named-features';
import { actPromptly, resetTimestamp } from './soft-lines';
import { StandardLines } from './standard-lines';
import { FREE_SOURCES, SOFTWARE_SOURCES, StandardTrigger } from './standard-trigger';
import type { TriggerState } from './standard-trigger';
import type { Change, Changed, Claims, Profile, ProfileContext, Pulsed, Triggering } from './types';

const isUserOutput = (source = ''): boolean => /^UserOutput\d+$/.test(source);

export class StandardProfile implements Profile {
  private readonly named: NamedFeatures;
  private readonly lines: StandardLines;
  private readonly trigger: StandardTrigger;
  /** While it is known, TriggerSelector also still stands on the frame trigger. */
  private known?: TriggerState;

  constructor(private readonly context: ProfileContext) {
    this.named = new NamedFeatures(context);
    this.lines = new StandardLines(context, this.named);
    this.trigger = new StandardTrigger(context, this.named);
  }

  async change(change: Change, plan: unknown, claims: Claims): Promise<Changed> {
    if (change === 'gpio') return this.lines.configure(plan, claims);
    if (change === 'levels') {
      const { isOn, source = '', falling } = (await tolerating(this.state())) ?? {};
      return this.lines.setLevels(plan, claims, isOn ? [{ line: source, active: !falling }] : []);
    }
    this.known = undefined;
    if (change === 'trigger') return this.trigger.configure(plan, claims);
    const { levels = {}, ...features } = plan as SavedFeatures & { levels?: Record<string, boolean> };
    await this.lines.restoreLevels(levels);
    await this.named.restore(features);
    return { report: undefined, claimed: [], kept: [] };
  }

  readGpio(): Promise<unknown> {
    return this.lines.read();
  }

  pulse(request: unknown): Promise<Pulsed> {
    return this.lines.pulse(request);
  }

  async fire(request?: unknown): Promise<void> {
    if (parseFireRequest(request) === 'readout')
      throw unsupported('a delayed readout needs a JAI CM-030GE or CB-030GE.');
    const { source = '', falling } = await actPromptly(
      this.context,
      () => this.firable(),
      async (state) =>
        isUserOutput(state.source) ? undefined : this.context.features.execute('TriggerSoftware'),
    );
    if (isUserOutput(source)) await this.lines.soft.strike({ line: source, active: !falling });
  }

  resetTimestamp(): Promise<void> {
    return resetTimestamp(this.context);
  }

  async triggering(): Promise<Triggering> {
    const state = await this.state();
    const { isOn, source = '', exposureUs, delayUs = 0, rateHz } = state;
    const isFree = !isOn || FREE_SOURCES.includes(source);
    const kind = isFree ? 'free' : this.isSoftware(state) ? 'software' : 'hardware';
    if (exposureUs === undefined || !rateHz) return { source: kind };
    return { source: kind, longestFrameMs: (exposureUs + delayUs) / 1000 + 1000 / rateHz };
  }

  frameLabels(): Promise<undefined> {
    return Promise.resolve(undefined);
  }

  invalidate(): void {
    this.known = undefined;
    this.lines.soft.invalidate();
  }

  private async state(): Promise<TriggerState> {
    return (this.known ??= await this.trigger.state());
  }

  private isSoftware({ source }: TriggerState): boolean {
    if (source === undefined) return this.context.features.has('TriggerSoftware');
    return SOFTWARE_SOURCES.includes(source) || isUserOutput(source) || source === 'All';
  }

  private async firable(): Promise<TriggerState> {
    const { features } = this.context;
    const state = await this.state();
    // With no TriggerMode there is no telling whether it is armed, so the command is left to speak.
    if ((state.isOn || !features.has('TriggerMode')) && this.isSoftware(state)) return state;
    await this.named.need('software trigger', 'TriggerSoftware');
    const why = state.isOn
      ? `the trigger source is ${state.source}, which software cannot fire`
      : 'there is no trigger to fire in the mode continuous';
    throw new GigeError(
      'GIGE_UNAVAILABLE',
      `${why}. Configure {"mode": "edge", "source": "software"} first.`,
    );
  }
}
