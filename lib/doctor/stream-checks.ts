// The checks on one camera's stream: packet size, socket buffer, and whether frames arrive.
import { existsSync } from 'node:fs';
import { ETHERNET_MTU } from '../camera/threads/control/packet-size';
import { isLoopback } from '../gvcp/addresses';
import type { FoundCamera } from '../gvcp/discovery/discover';
import { endpointOf, labelOf } from '../gvcp/discovery/look-up';
import { portOf } from '../gvcp/discovery/reachability';
import { closeSocket, openSocket } from '../gvcp/udp';
import { enlargeBuffer, WANTED_BUFFER_BYTES } from '../gvsp/receiver';
import { quoted, reporter, THIS_MACHINE } from './finding';
import type { Finding, Remedy } from './finding';
import { openFirewall } from './firewall';
import { megabitsOf } from './link-budget';
import { missedPackets } from './trial';
import type { Examined, Trial } from './trial';

const JUMBO_MTU = 9000;
/** The search for the packet size stops this close to the limit, and cameras round it. */
const SIZE_TOLERANCE = 0.9;
/** A buffer should carry the stream over a pause of the receiving thread of this length. */
const PAUSE_SECONDS = 0.05;
/** Even for a slow camera. It is 8 ms of a gigabit link. */
const LEAST_BUFFER_BYTES = 2 ** 20;
/** Up to this share, resends are ordinary. */
const ORDINARY_RESENDS = 0.001;
const SUGGESTED_STREAM_PORT = 50_010;

function setMtu(text: string, { interface: via }: FoundCamera, mtu: number): Remedy {
  const command = `sudo ip link set dev ${quoted(portOf(via.name))} mtu ${mtu}`;
  return { text, ...(process.platform === 'linux' && { command }) };
}

export function checkMtu({ camera, port, demand, trial }: Examined): Finding {
  const report = reporter('mtu', labelOf(camera));
  const { name } = camera.interface;
  const size = trial?.link.packetSize ?? demand?.packetSize ?? 0;
  // A free camera's present size says nothing: the next connection chooses its own.
  if (port && size > port.mtu && (trial || camera.inUse)) {
    return report(
      'problem',
      `The camera sends packets of ${size} bytes, but ${name} takes ${port.mtu} at most.`,
      setMtu('Raise the MTU, here and on every switch', camera, Math.max(size, ETHERNET_MTU)),
      { text: 'Lower the packet size, or leave it blank so that test packets find it' },
    );
  }
  if (port && port.mtu < ETHERNET_MTU) {
    const message = `The MTU of ${name} is only ${port.mtu}, so each frame takes more packets than it needs.`;
    return report('warning', message, setMtu('Raise it', camera, ETHERNET_MTU));
  }
  if (!trial) return report('skipped', 'Test packets need control of the camera.');
  if (trial.link.packetSizeFrom !== 'test') {
    if (trial.statistics.frames > 0) return report('ok', `Packets of ${size} bytes arrive.`);
    return report(
      'skipped',
      `Neither a test packet nor a frame has shown whether ${size} bytes get through.`,
    );
  }

  const largest = Math.min(demand?.largestPacket ?? ETHERNET_MTU, JUMBO_MTU);
  const expected = Math.min(largest, port?.mtu ?? ETHERNET_MTU);
  if (size < expected * SIZE_TOLERANCE) {
    return report(
      'warning',
      `The camera and ${name} take packets of ${expected} bytes, but only ${size} get through. That size is used.`,
      { text: `Allow packets of ${expected} bytes on every switch, router and tunnel on the way` },
      ...(size >= ETHERNET_MTU && !isLoopback(camera.interface.ip)
        ? [setMtu('Match the port to the path', camera, size)]
        : []),
    );
  }
  const jumbo = setMtu(
    'Optional: jumbo frames cost less CPU, if every switch passes them',
    camera,
    JUMBO_MTU,
  );
  return report(
    'ok',
    `Packets of ${size} bytes arrive.`,
    ...(size < largest * SIZE_TOLERANCE ? [jumbo] : []),
  );
}

function inUnits(bytes: number): string {
  return bytes < 2 ** 20 ? `${Math.round(bytes / 1024)} KiB` : `${Number((bytes / 2 ** 20).toFixed(1))} MiB`;
}

/** What the system grants a socket that asks as the stream's does. */
export async function grantedBuffer(): Promise<number> {
  const socket = await openSocket({ address: '127.0.0.1' });
  try {
    return enlargeBuffer(socket, WANTED_BUFFER_BYTES);
  } finally {
    await closeSocket(socket);
  }
}

export function checkBuffer(granted: number, all: Examined[]): Finding {
  const report = reporter('socket-buffer', THIS_MACHINE);
  const needs = all.flatMap((one) => [
    one.demand?.payloadBytes ?? 0,
    ((megabitsOf(one) ?? 0) * 1e6 * PAUSE_SECONDS) / 8,
  ]);
  const needed = Math.min(Math.max(LEAST_BUFFER_BYTES, ...needs), WANTED_BUFFER_BYTES);
  const lost = all.reduce((sum, { trial }) => sum + (trial?.statistics.lost.socketBuffer ?? 0), 0);
  const grants = `The system grants a receive buffer of ${inUnits(granted)}`;
  if (granted >= needed && lost === 0) return report('ok', `${grants}.`);

  const key = process.platform === 'darwin' ? 'kern.ipc.maxsockbuf' : 'net.core.rmem_max';
  const remedy: Remedy =
    granted < WANTED_BUFFER_BYTES
      ? {
          text: 'Raise the limit (for a container, on its host)',
          command: `sudo sysctl -w ${key}=${WANTED_BUFFER_BYTES}`,
        }
      : { text: 'The machine is too busy: lower the frame rate, or use jumbo frames' };
  if (lost > 0) return report('problem', `${grants}. It overflowed, which cost ${lost} frames.`, remedy);
  return report('warning', `${grants}. Below ${inUnits(needed)}, a busy moment can cost a frame.`, remedy);
}

async function remediesForBlock(camera: FoundCamera, { link }: Trial): Promise<Remedy[]> {
  const remedies = [await openFirewall(portOf(camera.interface.name), endpointOf(camera).ip)];
  if (link.hostAddress !== camera.interface.ip) {
    remedies.unshift({
      text: `Check that ${link.hostAddress} forwards UDP port ${link.port} to this machine`,
    });
  } else if (existsSync('/.dockerenv') || existsSync('/run/.containerenv')) {
    const port = SUGGESTED_STREAM_PORT;
    remedies.push({
      text: `In a container, use the host's network; or publish a port (-p ${port}:${port}/udp) and give it as the stream port, with the host's IP as the host address`,
    });
  }
  return [...remedies, { text: "Turn off any vendor's filter driver on the port" }];
}

export async function checkStream({ camera, trial }: Examined): Promise<Finding> {
  const report = reporter('stream', labelOf(camera));
  if (!trial) return report('skipped', 'Streaming needs control of the camera.');
  const { link, isIdle, error, framesPerSecond } = trial;
  const { frames, packets, foreignPackets, lost } = trial.statistics;
  const resends = missedPackets(trial);
  const testArrived = link.packetSizeFrom === 'test';
  if (error) return report('problem', error.message);

  if (packets === 0 && foreignPackets > 0) {
    const message = `UDP port ${link.port} gets packets, but from another address than the camera's.`;
    return report('problem', message, {
      text: 'Remove the address translation between the camera and this machine',
    });
  }
  if (packets === 0 && isIdle) {
    const idle = 'The camera waits for a trigger or has a long frame time, and sent no frame.';
    if (testArrived) return report('ok', `${idle} Its test packets arrive.`);
    const message = `${idle} No test packet arrived either, so the stream may be blocked.`;
    return report('warning', message, ...(await remediesForBlock(camera, trial)));
  }
  if (packets === 0) {
    const message = `Control works, but no image data arrives on UDP port ${link.port}.`;
    if (!testArrived) return report('problem', message, ...(await remediesForBlock(camera, trial)));
    const remedy = { text: "Check the camera's trigger and acquisition settings" };
    return report('problem', `${message} Test packets do, so the network is open.`, remedy);
  }

  const slower: Remedy[] = [
    { text: "Spread each frame's packets: set a bandwidth limit, and try it here with --bandwidth" },
    { text: 'Check the cable and the switch' },
  ];
  if (frames === 0 && lost.socketBuffer === 0) {
    const message = `Packets arrive, but no whole frame does.${testArrived ? '' : ` ${link.packetSize} bytes may be too large for the network.`}`;
    const smaller = { text: 'Leave the packet size blank or lower it, and try it here with --packet-size' };
    return report('problem', message, ...(testArrived ? slower : [smaller, ...slower]));
  }
  const share = `${Number(((100 * resends) / packets).toPrecision(2))} %`;
  if (lost.network > 0) {
    const resent = link.canResend
      ? `${share} of the packets were asked for again`
      : 'the camera cannot resend';
    return report(
      'problem',
      `The network lost ${lost.network} of ${frames + lost.network} frames; ${resent}.`,
      ...slower,
    );
  }
  if (resends > packets * ORDINARY_RESENDS) {
    return report(
      'warning',
      `${frames} frames arrived whole, but ${share} of the packets had to be asked for again.`,
      ...slower,
    );
  }
  const rate = framesPerSecond ? `, at ${framesPerSecond.toFixed(1)} a second` : '';
  return report('ok', `${frames} frames arrived whole${rate}.`);
}
