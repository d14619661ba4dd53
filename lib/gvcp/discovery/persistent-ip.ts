import { throwIfAborted } from '../../common/abort';
import { GigeError } from '../../common/errors';
import { ipToNumber } from '../addresses';
import { IpMethod, Privilege, Register } from '../bootstrap';
import type { ControlChannel } from '../control-channel';
import { withChannel } from './discover';
import type { FoundCamera } from './discover';
import type { IpSettings } from './ip-settings';
import { endpointOf } from './look-up';
import { Status } from '../status';

/**
 * Stores the address that a camera takes at power-up. Once begun it ignores the signal, since a half-stored
 * address could make the camera unreachable.
 */
export async function storeIp(
  camera: FoundCamera,
  target: IpSettings | 'dhcp',
  job: { signal?: AbortSignal; onProgress?: (step: string) => void },
): Promise<void> {
  if (!camera.reachable) {
    const message = `storing needs a connection, so first move the camera within reach. ${camera.note}`;
    throw new GigeError('GIGE_UNREACHABLE', message);
  }
  throwIfAborted(job.signal);
  job.onProgress?.('Storing the address in the camera');
  await withChannel(endpointOf(camera), {}, async (channel) => {
    const method = target === 'dhcp' ? IpMethod.Dhcp : IpMethod.Persistent;
    if (((await channel.readRegister(Register.IpSupported)) & method) === 0) {
      const what = target === 'dhcp' ? 'DHCP' : 'a persistent address';
      throw new GigeError('GIGE_UNSUPPORTED', `the camera does not support ${what}.`);
    }
    await channel.writeRegister(Register.ControlPrivilege, Privilege.Control).catch((error: unknown) => {
      throw error instanceof GigeError && error.status === Status.AccessDenied ? inUseError() : error;
    });
    try {
      await writeStored(channel, target);
    } finally {
      await channel.writeRegister(Register.ControlPrivilege, Privilege.None).catch(() => undefined);
    }
  });
}

async function writeStored(channel: ControlChannel, target: IpSettings | 'dhcp'): Promise<void> {
  const methods = await channel.readRegister(Register.IpEnabled);
  const writes: [number, number][] =
    target === 'dhcp'
      ? [[Register.IpEnabled, (methods & ~IpMethod.Persistent) | IpMethod.Dhcp]]
      : [
          [Register.PersistentIp, ipToNumber(target.ip)],
          [Register.PersistentMask, ipToNumber(target.mask)],
          [Register.PersistentGateway, ipToNumber(target.gateway)],
          [Register.IpEnabled, methods | IpMethod.Persistent],
        ];
  for (const [address, value] of writes) {
    await channel.writeRegister(address, value);
    if ((await channel.readRegister(address)) !== value >>> 0) {
      throw new GigeError('GIGE_REFUSED', 'the camera did not keep the address settings that it was given.');
    }
  }
}

/** Makes the error for a camera that another program controls. */
export function inUseError(): GigeError {
  const message = 'a program controls the camera. Stop it, or the flow that uses the camera, and try again.';
  return new GigeError('GIGE_IN_USE', message);
}
