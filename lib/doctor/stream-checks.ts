// The checks on one camera's stream: packet size, socket buffer, and whether frames arrive.
import { existsSync } from 'node:fs';
import { ETHERNET_MTU } from '../camera/threads/control/packet-size';
import { isLoopback } from '../gvcp/addresses';
import type { FoundCamera } from '../gvcp/discovery/discover';
import { endpointOf, cameraLabel } from '../gvcp/discovery/look-up';
import { portOf } from '../gvcp/discovery/reachability';
import { closeSocket, openSocket } from '../gvcp/udp';
import { enlargeBuffer, WANTED_BUFFER_BYTES } from '../gvsp/receiver';
import { shellQuote, reporter, THIS_MACHINE } from './finding';
import type { Advice, Finding, Remedy } from './finding';
import { openFirewall } from './firewall';
import { megabitsOf } from './link-budget';
import { missedPackets } from './measure';
import type { Measurements, StreamTest } from './measure';

const JUMBO_MTU = 9000;
/** The search for the packet size stops this close to the limit, and cameras round it. */
const SIZE_TOLERANCE = 0.9;
/** A buffer should carry the stream over a pause of the receiving thread of this length. */
const PAUSE_SECONDS = 0.05;
/** Even for a slow camera. It is 8 ms of a gigabit link. */
const MIN_BUFFER_BYTES = 2 ** 20;
/** Up to this share, resends are ordinary. */
const ORDINARY_RESENDS = 0.001;
const SUGGESTED_STREAM_PORT = 50_010;

function setMtu(text: string, { interface: via }: FoundCamera, mtu: number): Remedy {
  const command = `sudo ip link set dev ${shellQuote(portOf(via.name))} mtu ${mtu}`;
  return { text, ...(process.platform === 'linux' && { command }) };
}

/** Checks the camera's packet size against the network port and the path. */
export function checkMtu({ camera, port, traffic, test }: Measurements): Finding {
  const report = reporter('mtu', cameraLabel(camera));
  const { name } = camera.interface;
  const size = test?.link.packetSize ?? traffic?.packetSize ?? 0;
  // A free camera's present size says nothing: the next connection chooses its own.
  if (port && size > port.mtu && (test || camera.inUse)) {
    return report(
      'problem',
      `The camera sends packets of ${size} bytes, but ${name} takes ${port.mtu} at most.`,
      setMtu('Raise the MTU, here and on every switch', camera, Math.max(size, ETHERNET_MTU)),
      'Lower the packet size, or leave it blank so that test packets find it',
    );
  }
  if (port && port.mtu < ETHERNET_MTU) {
    const message = `The MTU of ${name} is only ${port.mtu}, so each frame takes more packets than it needs.`;
    return report('warning', message, setMtu('Raise it', camera, ETHERNET_MTU));
  }
  if (!test) return report('skipped', 'Test packets need control of the camera.');
  if (test.link.packetSizeFrom !== 'test') {
    if (test.statistics.frames > 0) return report('ok', `Packets of ${size} bytes arrive.`);
    const message = `Neither a test packet nor a frame has shown whether ${size} bytes get through.`;
    return report('skipped', message);
  }

  const largest = Math.min(traffic?.largestPacket ?? ETHERNET_MTU, JUMBO_MTU);
  const expected = Math.min(largest, port?.mtu ?? ETHERNET_MTU);
  if (size < expected * SIZE_TOLERANCE) {
    return report(
      'warning',
      `The camera and ${name} take packets of ${expected} bytes, but only ${size} get through. That size is used.`,
      `Allow packets of ${expected} bytes on every switch, router and tunnel on the way`,
      ...(size >= ETHERNET_MTU && !isLoopback(camera.interface.ip)
        ? [setMtu('Match the port to the path', camera, size)]
        : []),
    );
  }
  const jumbo = 'Optional: jumbo frames cost less CPU, if every switch passes them';
  const remedies = size < largest * SIZE_TOLERANCE ? [setMtu(jumbo, camera, JUMBO_MTU)] : [];
  return report('ok', `Packets of ${size} bytes arrive.`, ...remedies);
}

function inUnits(bytes: number): string {
  return bytes < 2 ** 20 ? `${Math.round(bytes / 1024)} KiB` : `${Number((bytes / 2 ** 20).toFixed(1))} MiB`;
}

/** Returns the receive buffer that the system grants a stream socket. */
export async function grantedBuffer(): Promise<number> {
  const socket = await openSocket({ address: '127.0.0.1' });
  try {
    return enlargeBuffer(socket, WANTED_BUFFER_BYTES);
  } finally {
    await closeSocket(socket);
  }
}

/** Checks that a receive buffer of `granted` bytes is enough for the cameras. */
export function checkBuffer(granted: number, all: Measurements[]): Finding {
  const report = reporter('socket-buffer', THIS_MACHINE);
  const needs = all.flatMap((one) => [
    one.traffic?.payloadBytes ?? 0,
    ((megabitsOf(one) ?? 0) * 1e6 * PAUSE_SECONDS) / 8,
  ]);
  const needed = Math.min(Math.max(MIN_BUFFER_BYTES, ...needs), WANTED_BUFFER_BYTES);
  const lost = all.reduce((sum, { test }) => sum + (test?.statistics.lost.socketBuffer ?? 0), 0);
  const grants = `The system grants a receive buffer of ${inUnits(granted)}`;
  if (granted >= needed && lost === 0) return report('ok', `${grants}.`);

  const key = process.platform === 'darwin' ? 'kern.ipc.maxsockbuf' : 'net.core.rmem_max';
  const remedy =
    granted < WANTED_BUFFER_BYTES
      ? {
          text: 'Raise the limit (for a container, on its host)',
          command: `sudo sysctl -w ${key}=${WANTED_BUFFER_BYTES}`,
        }
      : 'The machine is too busy: lower the frame rate, or use jumbo frames';
  if (lost > 0) return report('problem', `${grants}. It overflowed, which cost ${lost} frames.`, remedy);
  return report('warning', `${grants}. Below ${inUnits(needed)}, a busy moment can cost a frame.`, remedy);
}

async function remediesForBlockedStream(camera: FoundCamera, { link }: StreamTest): Promise<Advice[]> {
  const remedies: Advice[] = [await openFirewall(portOf(camera.interface.name), endpointOf(camera).ip)];
  if (link.hostAddress !== camera.interface.ip) {
    remedies.unshift(`Check that ${link.hostAddress} forwards UDP port ${link.port} to this machine`);
  } else if (existsSync('/.dockerenv') || existsSync('/run/.containerenv')) {
    const port = SUGGESTED_STREAM_PORT;
    remedies.push(
      `In a container, use the host's network; or publish a port (-p ${port}:${port}/udp) and give it as the stream port, with the host's IP as the host address`,
    );
  }
  return [...remedies, "Turn off any vendor's filter driver on the port"];
}

/** Checks that frames arrived whole, and else says where they were lost. */
export async function checkStream({ camera, test }: Measurements): Promise<Finding> {
  const report = reporter('stream', cameraLabel(camera));
  if (!test) return report('skipped', 'Streaming needs control of the camera.');
  const { link, isIdle, error, framesPerSecond } = test;
  const { frames, packets, foreignPackets, lost } = test.statistics;
  const resends = missedPackets(test);
  const testArrived = link.packetSizeFrom === 'test';
  if (error) return report('problem', error.message);

  if (packets === 0 && foreignPackets > 0) {
    const message = `UDP port ${link.port} gets packets, but from another address than the camera's.`;
    return report('problem', message, 'Remove the address translation between the camera and this machine');
  }
  if (packets === 0 && isIdle) {
    const idle = 'The camera waits for a trigger or has a long frame time, and sent no frame.';
    if (testArrived) return report('ok', `${idle} Its test packets arrive.`);
    const message = `${idle} No test packet arrived either, so the stream may be blocked.`;
    return report('warning', message, ...(await remediesForBlockedStream(camera, test)));
  }
  if (packets === 0) {
    const message = `Control works, but no image data arrives on UDP port ${link.port}.`;
    if (!testArrived) return report('problem', message, ...(await remediesForBlockedStream(camera, test)));
    const remedy = "Check the camera's trigger and acquisition settings";
    return report('problem', `${message} Test packets do, so the network is open.`, remedy);
  }

  const slower = [
    "Spread each frame's packets: set a bandwidth limit, and try it here with --bandwidth",
    'Check the cable and the switch',
  ];
  if (frames === 0 && lost.socketBuffer === 0) {
    const message = `Packets arrive, but no whole frame does.${testArrived ? '' : ` ${link.packetSize} bytes may be too large for the network.`}`;
    const smaller = 'Leave the packet size blank or lower it, and try it here with --packet-size';
    return report('problem', message, ...(testArrived ? slower : [smaller, ...slower]));
  }
  const share = `${Number(((100 * resends) / packets).toPrecision(2))} %`;
  if (lost.network > 0) {
    const resent = link.canResend
      ? `${share} of the packets were asked for again`
      : 'the camera cannot resend';
    const message = `The network lost ${lost.network} of ${frames + lost.network} frames; ${resent}.`;
    return report('problem', message, ...slower);
  }
  if (resends > packets * ORDINARY_RESENDS) {
    const message = `${frames} frames arrived whole, but ${share} of the packets had to be asked for again.`;
    return report('warning', message, ...slower);
  }
  const rate = framesPerSecond ? `, at ${framesPerSecond.toFixed(1)} a second` : '';
  return report('ok', `${frames} frames arrived whole${rate}.`);
}
