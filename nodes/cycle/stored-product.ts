// Keeps each station's product across restarts, in Node-RED's runtime settings, which it writes atomically.
import type { NodeAPI } from 'node-red';
import { GigeError, messageOf } from '../../lib/common/errors';
import { isRecord } from '../../lib/common/values';
import { runtimeSettings } from '../shared/deployments';
import type { Overrides } from './product-settings';

const STORAGE_KEY = 'gigeVisionProducts';
const VERSION = 1;

/** What a station remembers. */
export interface StoredProduct {
  /** The name of the last changeover. */
  name?: string;
  /** The job that the flow started with then. When the flow names another, that one counts. */
  startJob?: string;
  overrides: Overrides;
}

function allStored(RED: NodeAPI): Record<string, unknown> {
  const stored = runtimeSettings(RED)?.get(STORAGE_KEY);
  return isRecord(stored) ? stored : {};
}

/** Undefined for an entry that is damaged or of a newer version. */
export function readProduct(RED: NodeAPI, nodeId: string): StoredProduct | undefined {
  const stored = allStored(RED)[nodeId];
  if (stored === undefined) return { overrides: {} };
  if (!isRecord(stored) || stored.version !== VERSION) return undefined;
  const { name, startJob, overrides } = stored;
  const isWhole =
    [name, startJob].every((text) => text === undefined || typeof text === 'string') &&
    isRecord(overrides) &&
    Object.values(overrides).every(isRecord);
  return isWhole ? ({ name, startJob, overrides } as StoredProduct) : undefined;
}

export async function saveProduct(RED: NodeAPI, nodeId: string, product: StoredProduct): Promise<void> {
  // Node-RED skips a value that it has been given before, even if it failed to write it.
  const entry = { version: VERSION, savedAt: new Date().toISOString(), ...product };
  try {
    await runtimeSettings(RED)?.set(STORAGE_KEY, { ...allStored(RED), [nodeId]: entry });
  } catch (cause) {
    const message = `the product cannot be saved, so a restart would undo the changeover: ${messageOf(cause)}`;
    throw new GigeError('GIGE_FILE', message, { cause });
  }
}
