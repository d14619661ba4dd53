import { lookup } from 'node:dns/promises';
import { isIPv4 } from 'node:net';
import { GigeError, hasCode } from '../../common/errors';
import { didYouMean } from '../../common/suggest';
import { isLoopback } from '../../gvcp/addresses';
import type { Identity } from '../../gvcp/bootstrap';
import { discover, identify, keyOf, NO_MAC } from '../../gvcp/discovery/discover';
import type { FoundCamera } from '../../gvcp/discovery/discover';
import { isNamed } from '../../gvcp/discovery/look-up';
import { GVCP_PORT } from '../../gvcp/packets';
import { localAddressFor } from '../../gvcp/udp';
import type { Endpoint } from '../../gvcp/udp';
import { parseAddress } from '../address';
import type { Address, Located } from '../address';

const ANSWER_MS = 500;
const SCAN_MS = 1100;
/** A machine network seldom has a name server, and the system then takes many seconds to say so. */
const LOOKUP_MS = 1000;

interface Search {
  /** The camera that this address led to before. */
  known?: Located;
  tries: number;
  signal: AbortSignal;
}

const lookups = new Map<string, Promise<string | undefined>>();

/** A slow look-up is joined and not repeated, since each holds one of Node's few pool threads. */
function ipOf(host: string, waitMs: number): Promise<string | undefined> {
  if (isIPv4(host)) return Promise.resolve(host);
  const running =
    lookups.get(host) ??
    lookup(host, { family: 4 })
      .then(
        ({ address }) => address,
        () => undefined,
      )
      .finally(() => lookups.delete(host));
  lookups.set(host, running);
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, waitMs, undefined).unref();
    void running.then(resolve).finally(() => clearTimeout(timer));
  });
}

async function ask(endpoint: Endpoint, { tries, signal }: Search): Promise<Located> {
  await localAddressFor(endpoint);
  const identity = await identify(endpoint, { timeoutMs: ANSWER_MS, tries, signal });
  if (identity) return { endpoint, identity };
  throw new GigeError(
    'GIGE_UNREACHABLE',
    `no answer from ${endpoint.ip} on UDP port ${endpoint.port}. Check the camera's power, cable and address.`,
  );
}

function fromScan(camera: FoundCamera): Located {
  if (!camera.reachable) {
    throw new GigeError('GIGE_UNREACHABLE', camera.note ?? `${camera.ip} is outside this machine's subnets.`);
  }
  const [ip = camera.ip, port = GVCP_PORT] = camera.address.split(':');
  return { endpoint: { ip, port: Number(port) }, identity: camera };
}

/** The known camera comes first wherever it now is; failing that, whichever has taken its place. */
async function locateAt(endpoint: Endpoint, search: Search): Promise<Located> {
  const { known, signal } = search;
  if (!known || known.identity.mac === NO_MAC || isLoopback(endpoint.ip)) return ask(endpoint, search);
  const isKnown = ({ mac }: Identity): boolean => mac === known.identity.mac;
  const there = ask(endpoint, search);
  const found = await there.catch(() => undefined);
  if (found && isKnown(found.identity)) return found;
  const moved = (await discover({ timeoutMs: SCAN_MS, until: isKnown, signal })).find(isKnown);
  return moved ? fromScan(moved) : there;
}

async function locateByName(name: string, { known, signal }: Search): Promise<Located> {
  const isKnown = (camera: Identity): boolean =>
    known !== undefined && keyOf(camera) === keyOf(known.identity);
  const all = await discover({ timeoutMs: SCAN_MS, until: isKnown, signal });
  const matches = all.filter((camera) => isNamed(camera, name));
  const match = matches.find(isKnown) ?? (matches.length === 1 ? matches[0] : undefined);
  if (match) return fromScan(match);
  if (matches.length > 1) {
    const macs = matches.map(({ mac }) => mac).join(', ');
    throw new GigeError('GIGE_BAD_ADDRESS', `${matches.length} cameras have that name. Use a MAC: ${macs}.`);
  }
  const names = all.flatMap(({ serial, userName }) => [serial, userName]).filter(Boolean);
  throw new GigeError(
    'GIGE_NOT_FOUND',
    `no camera has that serial number, MAC, user name or host name (a scan found ${all.length}).` +
      didYouMean(name, names),
  );
}

/** Finds the camera behind an address. Only a name, or a camera that has moved, needs a broadcast. */
export async function locate(address: Address, search: Search): Promise<Located> {
  if (address.kind === 'resolver') return locate(parseAddress(await address.resolve()), search);
  if (address.kind === 'host') {
    const ip = await ipOf(address.host, 10 * LOOKUP_MS);
    if (ip) return locateAt({ ip, port: address.port }, search);
    throw new GigeError('GIGE_NOT_FOUND', `the host name ${address.host} is not known.`);
  }
  const isOwnName = search.known && isNamed(search.known.identity, address.text);
  const ip = address.mayBeHost && !isOwnName ? await ipOf(address.text, LOOKUP_MS) : undefined;
  if (!ip) return locateByName(address.text, search);
  const endpoint = { ip, port: GVCP_PORT };
  return locateAt(endpoint, search).catch((error: unknown) => {
    if (isLoopback(ip)) throw error;
    return locateByName(address.text, search).catch((second: unknown) => {
      throw hasCode(second, 'GIGE_NOT_FOUND') ? error : second;
    });
  });
}
