import { lookup } from 'node:dns/promises';
import { parseAddress } from '../camera/address';
import type { Address } from '../camera/address';
import { show } from '../common/values';
import { isLoopback } from '../gvcp/addresses';
import { discover, keyOf } from '../gvcp/discovery/discover';
import type { FoundCamera } from '../gvcp/discovery/discover';
import { hostInterfaces } from '../gvcp/discovery/interfaces';
import { cameraAt, camerasNamed } from '../gvcp/discovery/look-up';
import { GVCP_PORT } from '../gvcp/packets';
import { reporter, THIS_MACHINE } from './finding';
import type { Finding } from './finding';
import { reversePathDrops } from './host';
import type { Port } from './host';
import { checkReversePath, remediesForNoAnswer } from './network-checks';

interface Found {
  cameras: FoundCamera[];
  /** All that answered, also those that were not named. */
  seen: FoundCamera[];
  findings: Finding[];
}

const isOnLoopback = (address: Address): boolean =>
  address.kind === 'host' && (isLoopback(address.host) || address.host === 'localhost');

async function find(address: Address, seen: FoundCamera[], signal?: AbortSignal): Promise<FoundCamera[]> {
  const [host, port] = address.kind === 'host' ? [address.host, address.port] : [address.text, GVCP_PORT];
  const named = port === GVCP_PORT ? camerasNamed(host, seen) : [];
  if (named.length > 0 || (address.kind === 'name' && !address.mayBeHost)) return named;
  const resolved = await lookup(host, { family: 4 }).catch(() => undefined);
  const camera = resolved && (await cameraAt({ ip: resolved.address, port }, signal));
  return camera ? [camera] : [];
}

/** Finds the cameras to check, and reports missing ones. It scans unless all named are on loopback. */
export async function findCameras(names: string[], ports: Port[], signal?: AbortSignal): Promise<Found> {
  const addresses = names.map(parseAddress);
  const scans = addresses.length === 0 || !addresses.every(isOnLoopback);
  const report = reporter('discovery', THIS_MACHINE);
  const findings: Finding[] = [];
  const onWarning = (message: string): void => void findings.push(report('warning', message));

  const droppedBefore = reversePathDrops() ?? 0;
  const seen = scans ? await discover({ signal, onWarning }) : [];
  const dropped = (reversePathDrops() ?? 0) - droppedBefore;
  const found = await Promise.all(addresses.map((address) => find(address, seen, signal)));
  const cameras =
    names.length === 0 ? seen : [...new Map(found.flat().map((one) => [keyOf(one), one])).values()];

  const missing = names.filter((_, index) => found[index]!.length === 0);
  const isMissing = missing.length > 0 || cameras.length === 0;
  const scanned = [...new Set(hostInterfaces().map(({ name }) => name))].join(', ') || 'none';
  if (isMissing) {
    const who = missing.length > 0 ? ` to ${missing.map(show).join(' or ')}` : '';
    const message = `No camera answered${who}.${scans ? ` Ports scanned: ${scanned}.` : ''}`;
    const remedies = scans
      ? await remediesForNoAnswer(ports)
      : [{ text: 'Start a simulated one', command: 'gige simulate' }];
    findings.push(report('problem', message, ...remedies));
  } else if (scans) {
    findings.push(report('ok', `${seen.length} answered the scan. Ports scanned: ${scanned}.`));
  }
  if (scans) findings.push(checkReversePath(dropped, isMissing));
  return { cameras, seen, findings };
}
