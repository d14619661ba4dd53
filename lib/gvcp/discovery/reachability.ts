import { sameSubnet } from '../addresses';
import { cidr, NO_ADDRESS } from './subnets';
import type { HostInterface } from './interfaces';
import { GVCP_PORT } from '../packets';
import { localAddressFor } from '../udp';

/** Why a camera that answered a broadcast cannot be connected to. */
export interface Obstacle {
  /** `route`: the subnets match, but this machine sends to that subnet out of another port. */
  kind: 'subnet' | 'route';
  reason: string;
}

/** Checks the route to a camera that answered on `via`, one of `all` this machine's addresses. */
export async function obstacleTo(
  camera: { ip: string; mask: string },
  via: HostInterface,
  all: readonly HostInterface[],
): Promise<Obstacle | undefined> {
  const port = `${via.name} (${cidr(via)})`;
  if (camera.ip === NO_ADDRESS) {
    return { kind: 'subnet', reason: `The camera on ${port} has no IP address.` };
  }
  if (!sameSubnet(camera.ip, via.ip, via.mask) || !sameSubnet(camera.ip, via.ip, camera.mask)) {
    return { kind: 'subnet', reason: `The camera (${cidr(camera)}) is not in the subnet of ${port}.` };
  }
  const source = await localAddressFor({ ip: camera.ip, port: GVCP_PORT }).catch(() => undefined);
  const leavesBy = all.find(({ ip }) => ip === source)?.name;
  if (leavesBy !== undefined && portOf(leavesBy) === portOf(via.name)) return undefined;
  const route = leavesBy === undefined ? 'has no route to it' : `routes ${camera.ip} out of ${leavesBy}`;
  return { kind: 'route', reason: `The camera is on ${port}, but this machine ${route}.` };
}

/** Returns the network port of an interface name: Linux calls further addresses of a port `eth0:1`. */
export function portOf(name: string): string {
  return name.replace(/:.*/, '');
}
