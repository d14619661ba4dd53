// Checks on the address, mask and gateway that a user wants a camera to have. Browser-safe.
import { GigeError } from '../../common/errors';
import { isBlank, show } from '../../common/values';
import { ipToNumber, isLoopback, numberToIp, sameSubnet } from '../addresses';
import { broadcastAddress, cidr, maskOf, networkAddress, prefixLength, NO_ADDRESS } from './subnets';

/** A camera's IP configuration. */
export interface IpSettings {
  ip: string;
  mask: string;
  gateway: string;
}

/** A request with its syntax checked. `ip` may be `auto` for a free address, or `dhcp`. */
export interface WantedIp {
  ip: string;
  mask?: string;
  gateway: string;
}

/** A longer prefix leaves no room for both a camera and a host. */
const LONGEST_PREFIX = 30;
const FIRST_MULTICAST = ipToNumber('224.0.0.0');

/** Makes a GIGE_BAD_ADDRESS error. */
export const badAddress = (message: string): GigeError => new GigeError('GIGE_BAD_ADDRESS', message);

const isIPv4 = (text: string): boolean => numberToIp(ipToNumber(text)) === text;

function parseIp(what: string, value: unknown): string {
  const text = typeof value === 'string' ? value.trim() : '';
  if (isIPv4(text)) return text;
  const hint = /(^|\.)0\d/.test(text) ? ' Leave out leading zeros: some tools read them as octal.' : '';
  throw badAddress(`${what} ${show(value)} is not an IPv4 address such as 192.168.1.20.${hint}`);
}

/** Takes `255.255.255.0`, `24` and `/24`. */
function parseMask(value: unknown): string {
  const text = typeof value === 'string' || typeof value === 'number' ? String(value).trim() : '';
  const typedPrefix = /^\/?(\d{1,2})$/.exec(text)?.[1];
  const prefix = isIPv4(text) ? prefixLength(text) : Number(typedPrefix);
  if (prefix >= 1 && prefix <= LONGEST_PREFIX && (typedPrefix || maskOf(prefix) === text)) {
    return maskOf(prefix);
  }
  throw badAddress(
    `The mask ${show(value)} is neither a subnet mask such as 255.255.255.0 nor a prefix length from 1 to ${LONGEST_PREFIX}.`,
  );
}

/** Checks the syntax of an address, mask and gateway as a user typed them. */
export function parseWantedIp(typed: { ip?: unknown; mask?: unknown; gateway?: unknown }): WantedIp {
  if (isBlank(typed.ip)) throw badAddress('Give the new address as ip: 192.168.1.20/24, auto or dhcp.');
  const word = typeof typed.ip === 'string' ? typed.ip.trim().toLowerCase() : '';
  const [, address = typed.ip, suffix] = /^([^/]*)\/(.*)$/.exec(word) ?? [];
  const ip = word === 'auto' || word === 'dhcp' ? word : parseIp('The address', address);
  const masks = [suffix, isBlank(typed.mask) ? undefined : typed.mask].filter((mask) => mask !== undefined);
  const [mask, second = mask] = masks.map(parseMask);
  if (mask !== second)
    throw badAddress(`The address ${word} and the mask ${second} disagree. Give only one mask.`);
  const gateway = isBlank(typed.gateway) ? NO_ADDRESS : parseIp('The gateway', typed.gateway);
  if (ip === 'dhcp' && (mask || gateway !== NO_ADDRESS))
    throw badAddress('dhcp takes no mask and no gateway.');
  return { ip, mask, gateway };
}

function checkHost(what: string, ip: string, mask: string): void {
  const subnet = cidr({ ip: networkAddress(ip, mask), mask });
  if (ip.startsWith('0.') || ipToNumber(ip) >= FIRST_MULTICAST) {
    throw badAddress(`${what} ${ip} is reserved: no device can have it.`);
  }
  if (ip === networkAddress(ip, mask)) throw badAddress(`${what} ${ip} names the subnet ${subnet} itself.`);
  if (ip === broadcastAddress(ip, mask))
    throw badAddress(`${what} ${ip} is the broadcast address of ${subnet}.`);
}

/** Refuses what no network could use. `onLoopback`: the camera is a simulator on this machine. */
export function checkIpSettings({ ip, mask, gateway }: IpSettings, onLoopback: boolean): void {
  checkHost('The address', ip, mask);
  if (isLoopback(ip) !== onLoopback) {
    throw badAddress(
      onLoopback
        ? `A camera on loopback can only move to another address in 127.0.0.0/8, not to ${ip}.`
        : `The address ${ip} is a loopback address, which never leaves a device.`,
    );
  }
  if (gateway === NO_ADDRESS) return;
  if (gateway === ip) throw badAddress(`The gateway ${gateway} is the camera's own address.`);
  if (!sameSubnet(ip, gateway, mask)) {
    throw badAddress(`The gateway ${gateway} is outside the camera's subnet, ${cidr({ ip, mask })}.`);
  }
  checkHost('The gateway', gateway, mask);
}
