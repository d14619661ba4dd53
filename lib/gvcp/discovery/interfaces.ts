import { readFileSync } from 'node:fs';
import { networkInterfaces } from 'node:os';

/** One address of a network port. A port with two addresses is listed twice. */
export interface HostInterface {
  /** The port's name, such as `eth0`. */
  name: string;
  /** Its IPv4 address. */
  ip: string;
  /** Its subnet mask. */
  mask: string;
}

const ARP_COMPLETE = 0x2;

/** Lists this machine's IPv4 addresses, on ports that are up and have a link. */
export function hostInterfaces(): HostInterface[] {
  return Object.entries(networkInterfaces()).flatMap(([name, addresses = []]) =>
    addresses
      .filter(({ family }) => family === 'IPv4')
      .map(({ address, netmask }) => ({ name, ip: address, mask: netmask })),
  );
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
