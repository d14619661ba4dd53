import type { SourceOffer } from '../../signals/offer';
import type { ActionKeys, TriggerSource } from '../../signals/trigger-plan';
import type { Recipe } from '../../recipes';
import type { Triggering } from '../types';

/** What makes the camera take a frame now. */
export interface TriggerState {
  kind: Triggering['source'];
  /** The camera's own name for the source. */
  source?: string;
  falling: boolean;
  /** The user output whose edge is the software trigger, where that is not a command. */
  softLine?: string;
}

/** The state of a camera that waits for no trigger. */
export const FREE_RUN: TriggerState = { kind: 'free', falling: false };

/** The part of a trigger plan that concerns the trigger. */
export interface TriggerRequest {
  isFree: boolean;
  /** Undefined keeps the present source, or else means software. */
  source?: TriggerSource;
  /** The pulse's width is the exposure, unless the source is software. */
  byWidth: boolean;
  delay?: number;
  action?: ActionKeys;
}

/** The writes that fulfil a request. It is also the plan of the trigger's journal entry. */
export interface TriggerSetup {
  recipe: Recipe;
  /** The part of `recipe` that a later plan may rely on without naming it. */
  lasting?: Recipe;
  /** Runs unless `feature` holds one of `entries`. */
  command?: { name: string; feature: string; entries: string[] };
  /** The entry of TriggerSelector that was set up. */
  trigger?: string;
  source?: string;
  byWidth?: boolean;
  /** The camera takes software and its input alike, but the plan is to wait for the input. */
  ignoresSoftware?: boolean;
}

/** One way in which cameras offer their triggers. */
export interface TriggerControl {
  state(): Promise<TriggerState>;
  setupFor(request: TriggerRequest): Promise<TriggerSetup>;
  /** The sources for which `setupFor` succeeds, and whether it takes a delay. */
  offer(): Promise<{ sources: SourceOffer[]; hasDelay: boolean }>;
}
