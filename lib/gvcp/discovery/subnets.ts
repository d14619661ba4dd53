// Arithmetic on IPv4 subnets. Browser-safe.
import { ipToNumber, numberToIp } from '../addresses';

/** What a camera reports for an address or gateway that it does not have. */
export const NO_ADDRESS = '0.0.0.0';
/** Routers and hosts are usually numbered from the bottom of a subnet, so suggestions start here. */
const FIRST_SUGGESTED_HOST = 100;

/** Converts `255.255.255.0` to 24. */
export function prefixLength(mask: string): number {
  return Math.clz32(~ipToNumber(mask));
}

/** Converts 24 to `255.255.255.0`. */
export function maskOf(prefix: number): string {
  return numberToIp(2 ** 32 - 2 ** (32 - prefix));
}

/** Formats an address and its mask as `192.168.1.7/24`. */
export function cidr({ ip, mask }: { ip: string; mask: string }): string {
  return `${ip}/${prefixLength(mask)}`;
}

/** Returns the first address of the subnet. */
export function networkAddress(ip: string, mask: string): string {
  return numberToIp(ipToNumber(ip) & ipToNumber(mask));
}

/** Returns the last address of the subnet. */
export function broadcastAddress(ip: string, mask: string): string {
  return numberToIp(ipToNumber(ip) | ~ipToNumber(mask));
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
