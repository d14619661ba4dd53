// A camera that answers, as the parts of a session share it.
import { tolerating } from '../../common/errors';
import type { FeatureMap } from '../../genicam';
import type { ControlChannel } from '../../gvcp/control-channel';
import type { LinkOptions } from '../options';

export interface Device {
  channel: ControlChannel;
  features: FeatureMap;
  /** The bits of `Register.Capability`. */
  capabilities: number;
  /** Of the timestamp clock; 0 where the camera does not say. */
  ticksPerSecond: number;
  options: LinkOptions;
}

/** The first of `names` that the camera has and can read as a number. */
export async function readNumber(features: FeatureMap, ...names: string[]): Promise<number | undefined> {
  for (const name of names.filter((name) => features.has(name))) {
    const value = await tolerating(features.get(name));
    if (typeof value === 'number') return value;
  }
  return undefined;
}
