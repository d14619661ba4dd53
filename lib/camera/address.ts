import { isIPv4 } from 'node:net';
import { GigeError } from '../common/errors';
import { show } from '../common/values';
import { parseMac } from '../gvcp/addresses';
import type { Identity } from '../gvcp/bootstrap';
import { GVCP_PORT } from '../gvcp/packets';
import type { Endpoint } from '../gvcp/udp';

/** Asked before every attempt to connect, for a camera whose address only the caller can find. */
export type AddressResolver = () => Promise<string>;

/** A way to name a camera. */
export type Address =
  | { kind: 'host'; text: string; host: string; port: number }
  /** A MAC, a serial number or a user name, and perhaps also the name of a host. */
  | { kind: 'name'; text: string; mayBeHost: boolean }
  | { kind: 'resolver'; text: string; resolve: AddressResolver };

/** A camera that has answered at an endpoint. */
export interface Located {
  endpoint: Endpoint;
  identity: Identity;
}

const HOST_NAME = /^[a-z\d]([\w.-]*[a-z\d])?$/i;
/** The system's resolver would take such a serial number for an IP address. */
const NUMERIC = /^(0x[\da-f]+|\d+)(\.(0x[\da-f]+|\d+))*$/i;
const LONGEST = 253;

function refuse(value: unknown, why: string): never {
  throw new GigeError('GIGE_BAD_ADDRESS', `the address ${show(value)} ${why}.`);
}

/** Checks an address as the user gave it. Throws GIGE_BAD_ADDRESS. */
export function parseAddress(value: unknown): Address {
  if (typeof value === 'function') {
    return { kind: 'resolver', text: value.name || 'camera', resolve: value as AddressResolver };
  }
  const text = typeof value === 'string' || typeof value === 'number' ? String(value).trim() : '';
  if (text === '') {
    const message = 'no camera is named. Give an IP address, host name, serial number, MAC or user name.';
    throw new GigeError('GIGE_BAD_ADDRESS', message);
  }
  if (text.length > LONGEST) refuse(text, 'is too long');
  if (/\$\{.*\}/.test(text)) refuse(text, 'names an environment variable that is not set');
  if (parseMac(text)) return { kind: 'name', text, mayBeHost: false };
  if (/^\w+:\/\/|::/.test(text))
    refuse(text, 'is not an IPv4 address, host name, serial number, MAC or user name');

  const [, host = text, portText] = /^([^:\s]+):(\d+)$/.exec(text) ?? [];
  const port = portText === undefined ? GVCP_PORT : Number(portText);
  if (port < 1 || port > 0xffff) refuse(text, 'has a port outside 1 to 65535');
  if (/^\d+(\.\d+){3}$/.test(host) && !isIPv4(host)) {
    refuse(text, 'is not an IP address: each part is 0 to 255, with no leading zero');
  }
  if (isIPv4(host) && /^(0|22[4-9]|2[3-5]\d)\./.test(host)) refuse(text, 'is not that of a single device');
  const mayBeHost = HOST_NAME.test(host) && !NUMERIC.test(host);
  if (isIPv4(host) || (mayBeHost && portText !== undefined)) return { kind: 'host', text, host, port };
  return { kind: 'name', text, mayBeHost };
}

/** Whether two addresses are written alike. Different ones may still lead to one camera. */
export function sameAddress(a: Address, b: Address): boolean {
  if (a.kind === 'resolver' || b.kind === 'resolver') {
    return a.kind === 'resolver' && b.kind === 'resolver' && a.resolve === b.resolve;
  }
  return a.text.toLowerCase() === b.text.toLowerCase();
}
