// Taking control of a camera, and keeping it.
import { GigeError, hasCode, toGigeError, ignoreRefusal } from '../../../common/errors';
import { numberToIp } from '../../../gvcp/addresses';
import { Capability, GvcpConfig, Privilege, Register } from '../../../gvcp/bootstrap';
import type { ControlChannel } from '../../../gvcp/control-channel';
import { Status } from '../../../gvcp/status';
import { DEFAULT_HEARTBEAT_MS } from '../../options';
import type { Device } from './device';

/** However long the camera would wait, a dead link should be noticed soon. */
const LONGEST_BEAT_MS = 1000;
const TAKE_TRIES = 3;

/** Whether the camera refused a command because we do not have control. */
export function isDenied(error: unknown): boolean {
  return hasCode(error, 'GIGE_REFUSED') && error.status === Status.AccessDenied;
}

/** The error for a camera that another program controls. */
export function inUse(holder = 'another program'): GigeError {
  return new GigeError(
    'GIGE_IN_USE',
    `the camera is controlled by ${holder}. Close that program, or connect read-only. ` +
      'A program that crashed lets go when its heartbeat runs out.',
  );
}

/** The error for a camera that no longer gives us control. */
export function controlLost(): GigeError {
  return new GigeError(
    'GIGE_NOT_CONNECTED',
    'control was lost: the camera has restarted, or missed the heartbeat.',
  );
}

async function holderOf(channel: ControlChannel, capabilities: number): Promise<string | undefined> {
  if (!(capabilities & Capability.ControllerAddress)) return undefined;
  const ip = await ignoreRefusal(channel.readRegister(Register.ControllerIp));
  return ip ? `a program on ${numberToIp(ip)}` : undefined;
}

/** Returns the heartbeat time-out that the camera really uses. */
export async function takeControl({ channel, capabilities, options }: Device): Promise<number> {
  // The privilege register is not read first: on some cameras that keeps a dead controller's hold alive.
  try {
    await channel.writeRegister(Register.ControlPrivilege, Privilege.Control, TAKE_TRIES);
  } catch (error) {
    if (!isDenied(error) && !hasCode(error, 'GIGE_UNREACHABLE')) throw error;
    // Some cameras ignore a stranger's write instead of refusing it, but still answer reads.
    await ignoreRefusal(channel.readRegister(Register.Version));
    throw inUse(await holderOf(channel, capabilities));
  }
  const wanted = options.heartbeat ?? DEFAULT_HEARTBEAT_MS;
  await ignoreRefusal(channel.writeRegister(Register.HeartbeatTimeout, wanted));
  if (capabilities & Capability.PendingAck) {
    const config = (await ignoreRefusal(channel.readRegister(Register.GvcpConfig))) ?? 0;
    await ignoreRefusal(channel.writeRegister(Register.GvcpConfig, config | GvcpConfig.PendingAck));
  }
  return (await ignoreRefusal(channel.readRegister(Register.HeartbeatTimeout))) || wanted;
}

/** Who controls the camera, as far as it tells; undefined for nobody. */
async function controller({ channel, capabilities }: Device): Promise<number | undefined> {
  const privilege = await channel.readRegister(Register.ControlPrivilege);
  if (!(privilege & (Privilege.Control | Privilege.Exclusive))) return undefined;
  if (!(capabilities & Capability.ControllerAddress)) return 0;
  return (await ignoreRefusal(channel.readRegister(Register.ControllerPort))) ?? 0;
}

/** Beats until the returned function is called. Without control it only watches that the camera answers. */
export function startHeartbeat(
  device: Device,
  timeoutMs: number,
  onLost: (error: GigeError) => void,
): () => void {
  // Learnt from the camera, since behind address translation it sees another port than ours.
  let own: number | undefined;
  const beat = async (): Promise<void> => {
    try {
      if (device.options.readOnly) {
        await device.channel.readRegister(Register.Version);
      } else {
        const now = await controller(device);
        own ||= now;
        if (now === undefined || (now && now !== own)) onLost(controlLost());
      }
    } catch (error) {
      if (isDenied(error)) onLost(inUse());
      else if (!hasCode(error, 'GIGE_REFUSED', 'GIGE_TIMEOUT', 'GIGE_PROTOCOL')) onLost(toGigeError(error));
    }
    timer?.refresh();
  };
  const everyMs = Math.min(Math.max(timeoutMs, 500) / 4, LONGEST_BEAT_MS);
  let timer: NodeJS.Timeout | undefined = setTimeout(() => void beat(), everyMs);
  return () => {
    clearTimeout(timer);
    timer = undefined;
  };
}
