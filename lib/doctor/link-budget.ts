import { streamMegabits } from '../camera/bandwidth';
import { ETHERNET_MTU, SAFE_PACKET_SIZE } from '../camera/threads/control/packet-size';
import { isLoopback } from '../gvcp/addresses';
import { cameraLabel } from '../gvcp/discovery/look-up';
import { portOf } from '../gvcp/discovery/reachability';
import { reporter } from './finding';
import type { Finding, Remedy } from './finding';
import { missedPackets } from './measure';
import type { Measurements } from './measure';

const GIGABIT = 1000;
/** The rest is left for resends, commands, and Ethernet's preamble and gaps. */
const USABLE_SHARE = 0.9;

/** A triggered camera is counted at the rate that it is set to, as its triggers may come that fast. */
function rateOf({ traffic, test }: Measurements): number | undefined {
  return (test?.isIdle ? undefined : test?.framesPerSecond) ?? traffic?.framesPerSecond;
}

/** Returns the Mbit/s of a camera's stream, if its frame size and rate are known. */
export function megabitsOf(measured: Measurements): number | undefined {
  const { traffic, test } = measured;
  const framesPerSecond = rateOf(measured);
  if (!traffic?.payloadBytes || !framesPerSecond) return undefined;
  const size = test?.link.packetSize ?? traffic.packetSize;
  const packetSize = size >= SAFE_PACKET_SIZE ? size : ETHERNET_MTU;
  return streamMegabits({ payloadBytes: traffic.payloadBytes, packetSize, framesPerSecond });
}

function checkOwnLink({ camera, traffic }: Measurements): Finding[] {
  if (!traffic?.linkSpeed || traffic.linkSpeed >= GIGABIT) return [];
  const message = `The camera's link runs at only ${traffic.linkSpeed} Mbit/s.`;
  const remedy = 'Gigabit needs all four pairs of the cable, and a gigabit port: replace one or the other';
  return [reporter('link-budget', cameraLabel(camera))('warning', message, remedy)];
}

function slowDown(sharing: Measurements[], factor: number): Remedy {
  const commands = sharing.map((measured) => {
    // Such a camera would round any other rate, perhaps back up to the present one.
    const share = measured.traffic?.halvesRate ? 2 ** Math.floor(Math.log2(factor)) : factor;
    const rate = Math.floor(rateOf(measured)! * share * 10) / 10;
    return `gige set ${measured.camera.address} AcquisitionFrameRate=${rate}`;
  });
  const text = "Lower the frame rate, and put it in the camera node's settings";
  return { text, command: commands.join(' && ') };
}

function checkPort(name: string, all: Measurements[], statedSpeed?: number): Finding {
  const report = reporter('link-budget', `Port ${name}`);
  const sharing = all.filter((measured) => megabitsOf(measured) !== undefined);
  if (sharing.length === 0) return report('skipped', 'No camera told its frame size and rate.');
  const total = sharing.reduce((sum, measured) => sum + megabitsOf(measured)!, 0);
  const needs = `${sharing.length === 1 ? 'The camera needs' : `${sharing.length} cameras need`} ${Math.round(total)} Mbit/s`;
  const { port, camera } = sharing[0]!;
  if (!statedSpeed && isLoopback(camera.interface.ip))
    return report('ok', `${needs}; loopback has no limit.`);

  const speed = statedSpeed ?? port?.speed ?? GIGABIT;
  const assumed = (statedSpeed ?? port?.speed) ? '' : ' (assumed)';
  const uncounted =
    all.length > sharing.length ? ` ${all.length - sharing.length} more did not tell a frame rate.` : '';
  const message = `${needs} of ${speed}${assumed}.${uncounted}`;
  const factor = (speed * USABLE_SHARE) / total;
  if (factor < 1) {
    const others =
      'Take a smaller region or fewer bits a pixel, or give the cameras faster or separate ports';
    return report(total > speed ? 'problem' : 'warning', message, slowDown(sharing, factor), others);
  }

  // Each camera sends a frame at the full speed of its own link, whatever its average.
  const peak = sharing.reduce((sum, { traffic }) => sum + (traffic?.linkSpeed ?? GIGABIT), 0);
  const losesPackets = sharing.some(
    ({ test }) => test && missedPackets(test) + test.statistics.lost.network > 0,
  );
  if (peak <= speed) return report('ok', message);
  const shares = sharing.map(
    (measured) => `${Math.floor(megabitsOf(measured)! * factor)} Mbit/s for ${measured.camera.address}`,
  );
  const limit = `set the bandwidth in each camera node: ${shares.join(', ')}`;
  if (!losesPackets)
    return report('ok', message, `If frames are lost when cameras send at the same moment, ${limit}`);
  const bursts = `That fits, but bursts of up to ${peak} Mbit/s do not, and packets are being lost.`;
  return report('warning', `${message} ${bursts}`, `To spread the bursts, ${limit}`);
}

/** Checks that the cameras behind each network port fit through it. */
export function checkLinkBudget(all: Measurements[], statedSpeed?: number): Finding[] {
  const byPort = new Map<string, Measurements[]>();
  for (const measured of all) {
    const name = portOf(measured.camera.interface.name);
    byPort.set(name, [...(byPort.get(name) ?? []), measured]);
  }
  const ports = [...byPort].map(([name, sharing]) => checkPort(name, sharing, statedSpeed));
  return [...all.flatMap(checkOwnLink), ...ports];
}
