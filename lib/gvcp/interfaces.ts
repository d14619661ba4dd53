// This machine's IPv4 addresses, and arithmetic on their subnets.
import { readFileSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { ipToNumber, numberToIp } from './addresses';

/** One address of a network port. A port with two addresses is listed twice. */
export interface HostInterface {
  name: string;
  ip: string;
  mask: string;
}

/** Routers and hosts are usually numbered from the bottom of a subnet, so suggestions start here. */
const FIRST_SUGGESTED_HOST = 100;
const ARP_COMPLETE = 0x2;

/** Those of ports that are up and have a link. */
export function hostInterfaces(): HostInterface[] {
  return Object.entries(networkInterfaces()).flatMap(([name, addresses = []]) =>
    addresses
      .filter(({ family }) => family === 'IPv4')
      .map(({ address, netmask }) => ({ name, ip: address, mask: netmask })),
  );
}

export function prefixLength(mask: string): number {
  return Math.clz32(~ipToNumber(mask));
}

export function maskOf(prefix: number): string {
  return numberToIp(2 ** 32 - 2 ** (32 - prefix));
}

/** `192.168.1.7/24`. */
export function cidr({ ip, mask }: { ip: string; mask: string }): string {
  return `${ip}/${prefixLength(mask)}`;
}

export function networkAddress(ip: string, mask: string): string {
  return numberToIp(ipToNumber(ip) & ipToNumber(mask));
}

export function broadcastAddress(ip: string, mask: string): string {
  return numberToIp(ipToNumber(ip) | ~ipToNumber(mask));
}

/** The MAC of each host that this machine has talked to lately, by IP. Empty except on Linux. */
export function neighbours(): Map<string, string> {
  let table: string;
  try {
    table = readFileSync('/proc/net/arp', 'utf8');
  } catch {
    return new Map();
  }
  const rows = table.split('\n').map((line) => line.split(/\s+/));
  return new Map(rows.filter((row) => Number(row[2]) & ARP_COMPLETE).map((row) => [row[0]!, row[3]!]));
}

/** An address in the subnet of `member` that is neither its own nor one of `taken`. */
export function freeAddress(
  member: { ip: string; mask: string },
  taken: ReadonlySet<string>,
): string | undefined {
  const hosts = 2 ** (32 - prefixLength(member.mask)) - 2;
  const first = ipToNumber(networkAddress(member.ip, member.mask)) + 1;
  // In a large subnet, stay beside the member. That also avoids 169.254.0.x, which RFC 3927 reserves.
  const preferred = ipToNumber(networkAddress(member.ip, '255.255.255.0')) + FIRST_SUGGESTED_HOST - first;
  const start = preferred >= 0 && preferred < hosts ? preferred : 0;
  for (let step = 0; step < hosts; step++) {
    const ip = numberToIp(first + ((start + step) % hosts));
    if (ip !== member.ip && !taken.has(ip)) return ip;
  }
  return undefined;
}
