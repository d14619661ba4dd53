// The checks that need no connection: whether cameras are heard, and whether they can be answered.
import { isLoopback } from '../gvcp/addresses';
import type { FoundCamera } from '../gvcp/discovery/discover';
import { hostInterfaces } from '../gvcp/discovery/interfaces';
import { cidr, freeAddress, networkAddress, NO_ADDRESS } from '../gvcp/discovery/subnets';
import { cameraLabel } from '../gvcp/discovery/look-up';
import { portOf } from '../gvcp/discovery/reachability';
import { shellQuote, reporter, THIS_MACHINE } from './finding';
import type { Advice, Finding, Remedy } from './finding';
import { openFirewall } from './firewall';
import { hasDefaultRoute, reversePathMode } from './host';
import type { Port } from './host';

const STRICT = 1;

function addressedPorts(): string[] {
  const wired = hostInterfaces().filter(({ ip }) => !isLoopback(ip));
  return [...new Set(wired.map(({ name }) => portOf(name)))];
}

/** What to try when a camera is not heard. */
export async function remediesForNoAnswer(ports: Port[]): Promise<Advice[]> {
  const addressed = addressedPorts();
  const bare = ports.filter(
    ({ name, hasLink, isMember }) => hasLink && !isMember && name !== 'lo' && !addressed.includes(name),
  );
  return [
    ...bare.map(({ name }, index) => ({
      text: `${name} has a link but no IPv4 address, so it was not scanned. Give it one`,
      // With no DHCP server, a camera takes a link-local address.
      command: `sudo ip address add 169.254.1.${index + 1}/16 dev ${shellQuote(name)}`,
    })),
    "Check the camera's power and cable, and give it half a minute to start",
    'For a camera behind a router, name its IP address',
    ...(await Promise.all(addressed.map((name) => openFirewall(name)))),
  ];
}

function relaxFilter(ports: string[]): Remedy {
  // The loose mode accepts any sender to which there is a route, so it is enough beside a default route.
  const settings = hasDefaultRoute()
    ? ports.map((name) => [name, 2])
    : ['all', ...ports].map((name) => [name, 0]);
  // In a sysctl name, the dot of a VLAN port is written as a slash.
  const words = settings.map(([name, mode]) =>
    shellQuote(`net.ipv4.conf.${String(name).replaceAll('.', '/')}.rp_filter=${mode}`),
  );
  return { text: 'Relax the filter, then scan again', command: `sudo sysctl -w ${words.join(' ')}` };
}

/** Checks the reverse-path filter, which `dropped` packets during a scan that may be `missing` a camera. */
export function checkReversePath(dropped: number, missing: boolean): Finding {
  const report = reporter('reverse-path', THIS_MACHINE);
  const hides = (mode: number): boolean => mode === STRICT || (mode > STRICT && !hasDefaultRoute());
  const filtering = addressedPorts().filter((name) => hides(reversePathMode(name)));
  if (filtering.length === 0)
    return report('ok', 'No reverse-path filter hides cameras in a foreign subnet.');
  const filter = `The reverse-path filter on ${filtering.join(', ')}`;
  if (dropped === 0) return report('ok', `${filter} dropped nothing during the scan.`);
  return report(
    missing ? 'problem' : 'warning',
    `${filter} dropped ${dropped} packets during the scan. That is how a camera in a foreign subnet stays unseen.`,
    relaxFilter(filtering),
  );
}

/** Checks that a camera can be reached from its network port. `seen` are all cameras that answered. */
export function checkSubnet(camera: FoundCamera, seen: FoundCamera[]): Finding {
  const report = reporter('subnet', cameraLabel(camera));
  const { interface: via, obstacle, suggestedIp, mac } = camera;
  const port = shellQuote(portOf(via.name));
  if (!obstacle) return report('ok', `Reached through ${via.name} (${cidr(via)}).`);

  const remedies: Advice[] = [];
  if (obstacle === 'route') {
    const command = `sudo ip route add ${camera.ip}/32 dev ${port} src ${via.ip}`;
    remedies.push({ text: 'Route this camera out of its own port', command });
    remedies.push('Give each network port a subnet of its own');
  }
  if (suggestedIp) {
    const command = `gige set-ip ${mac} ${cidr({ ip: suggestedIp, mask: via.mask })} --persistent`;
    remedies.push({ text: 'Move the camera', command });
  }
  const subnet = networkAddress(camera.ip, camera.mask);
  const isOursAlready = hostInterfaces().some(({ ip, mask }) => networkAddress(ip, mask) === subnet);
  if (obstacle === 'subnet' && subnet !== NO_ADDRESS && !isOursAlready && !isLoopback(via.ip)) {
    const ip = freeAddress(camera, new Set(seen.map((other) => other.ip)));
    const command = ip && `sudo ip address add ${cidr({ ip, mask: camera.mask })} dev ${port}`;
    if (command) remedies.push({ text: "Join the camera's subnet", command });
  }
  // The note's first sentence is the cause; the advice that follows it is among the remedies.
  return report('problem', camera.note?.replace(/(?<=\.) .*/, '') ?? '', ...remedies);
}
