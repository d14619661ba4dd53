import { GigeError, ignoreRefusal } from '../../../common/errors';
import type { Description, FeatureMap, Port } from '../../../genicam';
import type { ControlChannel } from '../../../gvcp/control-channel';
import type { LinkOptions } from '../../options';

/** A connected camera, as the parts of a session share it. */
export interface Device {
  channel: ControlChannel;
  features: FeatureMap;
  /** The bits of `Register.Capability`. */
  capabilities: number;
  /** Of the timestamp clock; 0 where the camera does not say. */
  ticksPerSecond: number;
  options: LinkOptions;
  /** The entries of its PixelFormat feature, by their code. Some vendors use private codes. */
  formatNames: Map<number, string>;
}

/**
 * The port of a read-only connection. Even reads write, to move a selector. Most cameras refuse that to a
 * stranger, but one that took it would send its controller's next write to the wrong place.
 */
export function withoutWrites(port: Port): Port {
  const message = 'moving a selector takes control of the camera, and the connection is read-only.';
  return {
    read: (...span) => port.read(...span),
    write: () => Promise.reject(new GigeError('GIGE_READ_ONLY', message)),
  };
}

/** Returns `Device.formatNames`. */
export function formatNamesOf({ nodes }: Description): Map<number, string> {
  const entries = nodes.get('PixelFormat')?.entries ?? [];
  return new Map(entries.map(({ name, tags }) => [Number(tags.Value) >>> 0, name]));
}

/** The first of `names` that the camera has and can read as a number. */
export async function readNumber(features: FeatureMap, ...names: string[]): Promise<number | undefined> {
  for (const name of names.filter((name) => features.has(name))) {
    const value = await ignoreRefusal(features.get(name));
    if (typeof value === 'number') return value;
  }
  return undefined;
}
