import { throwIfAborted } from '../common/abort';
import { openCamera } from '../camera';
import type { Camera, CameraOptions, LinkOptions } from '../camera';
import type { Call, Flag } from './command';

/** The options of every command that connects to a camera. */
export const DESCRIPTION_FLAGS: Record<string, Flag> = {
  'xml-file': { value: 'FILE', help: "a GenICam file to use instead of the camera's own" },
  'register-access': {
    value: 'HOW',
    help: 'auto, register or memory, for a camera whose values read byte-swapped',
  },
};

/** The options of every command that streams. */
export const STREAM_FLAGS: Record<string, Flag> = {
  'packet-size': { value: 'BYTES', help: 'the stream packet size (default: found by test packets)' },
  bandwidth: { value: 'MBIT/S', help: 'limit the stream with a delay between packets' },
  'stream-port': { value: 'PORT', help: 'a fixed UDP port for the stream' },
  'host-address': { value: 'IP', help: 'where the camera is told to send, as behind NAT' },
  receiver: { value: 'KIND', help: 'auto, recvmmsg or dgram' },
};

/** The options that the flags above give. They stay text: the camera checks them. */
export function linkOptions(call: Call): LinkOptions {
  const flags = Object.keys({ ...DESCRIPTION_FLAGS, ...STREAM_FLAGS }).filter(call.has);
  const optionOf = (flag: string): string =>
    flag.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
  return Object.fromEntries(flags.map((flag) => [optionOf(flag), call.value(flag)]));
}

/**
 * Runs `work` on the camera that the first operand names. Ctrl-C closes the camera under the work, or
 * with `finishes` waits for it: a recipe that was cut short would leave the camera half set.
 */
export async function withCamera<Value>(
  call: Call,
  { finishes = false, ...options }: Partial<CameraOptions> & { finishes?: boolean },
  work: (camera: Camera) => Promise<Value>,
): Promise<Value> {
  const { operands, signal, terminal } = call;
  const [address = ''] = operands;
  throwIfAborted(signal);
  const camera = openCamera({ address, ...linkOptions(call), ...options });
  camera.on('warning', ({ message }) => terminal.warn(`Warning: ${message}`));
  const close = (): void => void camera.close();
  signal.addEventListener('abort', close);
  try {
    terminal.progress(`Connecting to ${address}`);
    await camera.ready();
    if (finishes) signal.removeEventListener('abort', close);
    return await work(camera);
  } finally {
    signal.removeEventListener('abort', close);
    await camera.close();
  }
}
