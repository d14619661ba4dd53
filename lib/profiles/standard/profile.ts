// Any camera but the JAI CM-030GE and CB-030GE: by the standard's feature names, or by its family's table.
import { GigeError, tolerating } from '../../common/errors';
import { parseFireRequest } from '../../signals/line-requests';
import { traitsOf } from '../../vendors';
import type { Traits } from '../../vendors';
import { NamedFeatures, unsupported } from '../feature-access';
import type { SavedFeatures } from '../feature-access';
import { actPromptly, resetTimestamp } from '../soft-lines';
import { StandardLines } from './gpio';
import { longestFrameMs } from './timing';
import { StandardTrigger } from './trigger';
import type { TriggerSetup, TriggerState } from './trigger-types';
import type { Change, Changed, Claims, Profile, ProfileContext, Pulsed, Triggering } from '../types';

const SOFTWARE_COMMANDS = ['TriggerSoftware', 'SoftwareTrigger'];

/** A trigger that software can fire, by `command` or else by its `softLine`. */
type Armed = TriggerState & { command?: string };

/** The plan of a journal entry. */
type Saved = SavedFeatures & { levels?: Record<string, boolean>; trigger?: TriggerSetup };

export class StandardProfile implements Profile {
  private readonly named: NamedFeatures;
  private readonly traits: Traits;
  private readonly lines: StandardLines;
  private readonly trigger: StandardTrigger;
  /** While it is known, TriggerSelector also still stands on the trigger that software fires. */
  private known?: TriggerState;
  /** Kept so that firing a known trigger reads nothing. */
  private armed?: Armed;

  constructor(private readonly context: ProfileContext) {
    this.named = new NamedFeatures(context);
    this.traits = traitsOf(context.features.description);
    this.lines = new StandardLines(context, this.named, this.traits);
    this.trigger = new StandardTrigger(context, this.named, this.traits);
  }

  async change(change: Change, plan: unknown, claims: Claims): Promise<Changed> {
    if (change === 'gpio') return this.lines.configure(plan, claims);
    if (change === 'levels') {
      const { softLine, falling } = (await tolerating(this.state())) ?? {};
      const triggers = softLine ? [{ line: softLine, active: !falling }] : [];
      return this.lines.setLevels(plan, claims, triggers);
    }
    this.known = this.armed = undefined;
    if (change === 'trigger') return this.trigger.configure(plan, claims);
    const { levels = {}, trigger, ...features } = plan as Saved;
    if (trigger) await this.trigger.restore(trigger);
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
    const { softLine, falling } = await actPromptly(
      this.context,
      async () => (this.armed ??= await this.firable()),
      async ({ command }) => (command ? this.context.features.execute(command) : undefined),
    );
    if (softLine) await this.lines.soft.strike({ line: softLine, active: !falling });
  }

  resetTimestamp(): Promise<void> {
    return resetTimestamp(this.context);
  }

  async triggering(): Promise<Triggering> {
    const { kind: source } = await this.state();
    const frameMs = await longestFrameMs(this.named);
    return frameMs === undefined ? { source } : { source, longestFrameMs: frameMs };
  }

  frameLabels(): Promise<undefined> {
    return Promise.resolve(undefined);
  }

  invalidate(): void {
    this.known = this.armed = undefined;
    this.lines.soft.invalidate();
  }

  private async state(): Promise<TriggerState> {
    return (this.known ??= await this.trigger.state());
  }

  private async firable(): Promise<Armed> {
    const state = await this.state();
    if (state.kind === 'software' && state.softLine) return state;
    const { named, traits } = this;
    const command = await named.find(...SOFTWARE_COMMANDS);
    // With no known trigger mode there is no telling whether it is armed, so the command is left to speak.
    const isArmed = state.kind === 'software' || !(traits.trigger ?? (await named.find('TriggerMode')));
    if (command && isArmed) return { ...state, command };
    if (!command && !traits.trigger?.softLine) throw named.missing('software trigger', ['TriggerSoftware']);
    const why =
      state.kind === 'free'
        ? 'there is no trigger to fire in the mode continuous'
        : `the trigger source is ${state.source ?? 'an input'}, which software cannot fire`;
    throw new GigeError(
      'GIGE_UNAVAILABLE',
      `${why}. Configure {"mode": "edge", "source": "software"} first.`,
    );
  }
}
