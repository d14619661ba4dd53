// Whether the cameras behind one network port fit through it.
import { streamMegabits } from '../camera/bandwidth';
import { ETHERNET_MTU, SAFE_PACKET_SIZE } from '../camera/threads/control/packet-size';
import { isLoopback } from '../gvcp/addresses';
import { labelOf } from '../gvcp/discovery/look-up';
import { portOf } from '../gvcp/discovery/reachability';
import { reporter } from './finding';
import type { Finding, Remedy } from './finding';
import { missedPackets } from './trial';
import type { Examined } from './trial';

const GIGABIT = 1000;
/** The rest is left for resends, commands, and Ethernet's preamble and gaps. */
const USABLE_SHARE = 0.9;

/** A triggered camera is counted at the rate that it is set to, as its triggers may come that fast. */
function rateOf({ demand, trial }: Examined): number | undefined {
  return (trial?.isIdle ? undefined : trial?.framesPerSecond) ?? demand?.framesPerSecond;
}

export function megabitsOf(examined: Examined): number | undefined {
  const { demand, trial } = examined;
  const framesPerSecond = rateOf(examined);
  if (!demand?.payloadBytes || !framesPerSecond) return undefined;
  const size = trial?.link.packetSize ?? demand.packetSize;
  const packetSize = size >= SAFE_PACKET_SIZE ? size : ETHERNET_MTU;
  return streamMegabits({ payloadBytes: demand.payloadBytes, packetSize, framesPerSecond });
}

function checkOwnLink({ camera, demand }: Examined): Finding[] {
  if (!demand?.linkSpeed || demand.linkSpeed >= GIGABIT) return [];
  const remedy = {
    text: 'Gigabit needs all four pairs of the cable, and a gigabit port: replace one or the other',
  };
  return [
    reporter('link-budget', labelOf(camera))(
      'warning',
      `The camera's link runs at only ${demand.linkSpeed} Mbit/s.`,
      remedy,
    ),
  ];
}

function slowDown(sharing: Examined[], factor: number): Remedy {
  const commands = sharing.map((examined) => {
    // Such a camera would round any other rate, perhaps back up to the present one.
    const share = examined.demand?.halvesRate ? 2 ** Math.floor(Math.log2(factor)) : factor;
    const rate = Math.floor(rateOf(examined)! * share * 10) / 10;
    return `gige set ${examined.camera.address} AcquisitionFrameRate=${rate}`;
  });
  return {
    text: "Lower the frame rate, and put it in the camera node's settings",
    command: commands.join(' && '),
  };
}

function checkPort(name: string, all: Examined[], statedSpeed?: number): Finding {
  const report = reporter('link-budget', `Port ${name}`);
  const sharing = all.filter((examined) => megabitsOf(examined) !== undefined);
  if (sharing.length === 0) return report('skipped', 'No camera told its frame size and rate.');
  const total = sharing.reduce((sum, examined) => sum + megabitsOf(examined)!, 0);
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
    return report(total > speed ? 'problem' : 'warning', message, slowDown(sharing, factor), {
      text: others,
    });
  }

  // Each camera sends a frame at the full speed of its own link, whatever its average.
  const peak = sharing.reduce((sum, { demand }) => sum + (demand?.linkSpeed ?? GIGABIT), 0);
  const losesPackets = sharing.some(
    ({ trial }) => trial && missedPackets(trial) + trial.statistics.lost.network > 0,
  );
  if (peak <= speed) return report('ok', message);
  const shares = sharing.map(
    (examined) => `${Math.floor(megabitsOf(examined)! * factor)} Mbit/s for ${examined.camera.address}`,
  );
  const limit = `set the bandwidth in each camera node: ${shares.join(', ')}`;
  if (!losesPackets)
    return report('ok', message, {
      text: `If frames are lost when cameras send at the same moment, ${limit}`,
    });
  return report(
    'warning',
    `${message} That fits, but bursts of up to ${peak} Mbit/s do not, and packets are being lost.`,
    {
      text: `To spread the bursts, ${limit}`,
    },
  );
}

export function checkLinkBudget(all: Examined[], statedSpeed?: number): Finding[] {
  const nameOf = ({ camera }: Examined): string => portOf(camera.interface.name);
  return [
    ...all.flatMap(checkOwnLink),
    ...[...new Set(all.map(nameOf))].map((name) =>
      checkPort(
        name,
        all.filter((one) => nameOf(one) === name),
        statedSpeed,
      ),
    ),
  ];
}
