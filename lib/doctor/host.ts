// What Linux tells an ordinary user about the network. Elsewhere these facts are unknown.
import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { promisify } from 'node:util';

const SYSFS = '/sys/class/net';
const PROGRAM_TIMEOUT_MS = 3000;

/** A network port of this machine. */
export interface Port {
  name: string;
  mtu: number;
  hasLink: boolean;
  /** Part of a bridge or bond, which holds the address in its place. */
  isMember: boolean;
  /** Mbit/s. */
  speed?: number;
}

/** Reads a small text file; undefined if it cannot be read. */
export function readText(file: string): string | undefined {
  try {
    return readFileSync(file, 'utf8').trim();
  } catch {
    return undefined;
  }
}

/** What a program prints; undefined if it is missing or fails. */
export async function outputOf(program: string, ...args: string[]): Promise<string | undefined> {
  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
  const running = promisify(execFile)(program, args, { env, timeout: PROGRAM_TIMEOUT_MS });
  return (await running.catch(() => undefined))?.stdout;
}

function portsFromSysfs(names: string[]): Port[] {
  return names.map((name) => {
    const speed = Number(readText(`${SYSFS}/${name}/speed`));
    return {
      name,
      mtu: Number(readText(`${SYSFS}/${name}/mtu`)),
      hasLink: readText(`${SYSFS}/${name}/carrier`) === '1',
      isMember: readText(`${SYSFS}/${name}/master/ifindex`) !== undefined,
      ...(speed > 0 && { speed }),
    };
  });
}

async function portsFromIp(): Promise<Port[]> {
  const listing = (await outputOf('ip', '-o', 'link')) ?? '';
  const lines = listing.matchAll(/^\d+: ([^:@]+)\S*: <(.*?)> mtu (\d+)(.*)/gm);
  return Array.from(lines, ([, name = '', flags = '', mtu, rest = '']) => ({
    name,
    mtu: Number(mtu),
    hasLink: flags.includes('LOWER_UP'),
    isMember: rest.includes(' master '),
  }));
}

/** Lists all network ports, also those with no address. */
export async function networkPorts(): Promise<Port[]> {
  const names = readText('/proc/net/dev')?.match(/[^\s:]+(?=:)/g);
  if (!names) return [];
  // After `unshare -n`, /sys still shows the ports of the namespace that mounted it.
  let listed: string[] = [];
  try {
    listed = readdirSync(SYSFS).filter((name) => name !== 'bonding_masters');
  } catch {
    // No sysfs, as in some sandboxes.
  }
  const isOurs = listed.length === names.length && names.every((name) => listed.includes(name));
  return isOurs ? portsFromSysfs(names) : portsFromIp();
}

/** 0 off, 1 strict, 2 loose. The kernel takes the higher of the port's value and that of `all`. */
export function reversePathMode(port: string): number {
  const modeOf = (name: string): number => Number(readText(`/proc/sys/net/ipv4/conf/${name}/rp_filter`) ?? 0);
  return Math.max(modeOf(port), modeOf('all'));
}

/** How many packets the reverse-path filter has dropped since boot. */
export function reversePathDrops(): number | undefined {
  const [names, values] = (readText('/proc/net/netstat') ?? '').split('\n').map((line) => line.split(' '));
  const count = values?.[names?.indexOf('IPReversePathFilter') ?? -1];
  return count === undefined ? undefined : Number(count);
}

/** Whether this machine has an IPv4 default route. */
export function hasDefaultRoute(): boolean {
  return /^\S+\t0{8}\t/m.test(readText('/proc/net/route') ?? '');
}
