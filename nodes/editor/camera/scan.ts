// The network scan that the camera and discover dialogs share.
import type { FoundCamera } from '../../../lib/gvcp/discovery/discover';
import { call } from '../api';
import type { Dialog } from '../form/dialog';
import { element } from '../elements';

/** Asks the runtime to scan all network interfaces. */
export async function scanCameras(): Promise<FoundCamera[]> {
  return (await call<{ cameras: FoundCamera[] }>('POST', 'scan')).cameras;
}

/** A table cell that says whether the camera can be used, or why not. */
export function stateCell({ t }: Dialog, { obstacle, inUse }: FoundCamera): JQuery {
  const state = obstacle ?? (inUse === undefined ? 'unknown' : inUse ? 'inUse' : 'free');
  const tone = obstacle ? 'error' : state === 'free' ? 'good' : 'warning';
  return element('td', 'gige-caption', t(`gige.states.${state}`)).attr('data-tone', tone);
}
