import { numberIn } from '../../common/values';
import { SCAN_MS } from '../../gvcp/discovery/scan-time';
import { setIp } from '../../gvcp/discovery/set-ip';
import type { Command } from '../command';

/** The `gige set-ip` command. */
export const command: Command = {
  operands: 'NAME NEW-IP',
  details:
    'Gives a camera another address, also when it is in a foreign subnet, and finds it there again. NAME is ' +
    'its MAC, IP address, serial number or user name. NEW-IP is an address, with or without a prefix length; ' +
    'or auto, for a free address in the subnet of the network port; or dhcp, to give up a persistent address.',
  flags: {
    persistent: { short: 'p', help: 'store the address in the camera; else it lasts until power-off' },
    mask: { value: 'MASK', help: "subnet mask or prefix length (default: the network port's)" },
    gateway: { value: 'IP', help: 'default gateway (default: none)' },
    force: { help: 'allow an address at which this machine cannot reach the camera' },
    timeout: { value: 'MS', help: 'how long to look for the camera afterwards (default 10000)' },
  },
  examples: [
    'gige set-ip 00:0c:df:04:12:34 auto',
    'gige set-ip 00:0c:df:04:12:34 192.168.10.20/24 --persistent',
    'gige set-ip left-camera dhcp',
  ],
  async run({ operands: [address, ip = ''], has, value, terminal, signal }) {
    const result = await setIp(
      {
        address,
        ip,
        mask: value('mask'),
        gateway: value('gateway'),
        persistent: has('persistent'),
        force: has('force'),
        timeoutMs: has('timeout') ? numberIn('--timeout', value('timeout'), SCAN_MS) : undefined,
      },
      { signal, onProgress: (step) => terminal.progress(step) },
    );
    terminal.result(result, [result.message]);
  },
};
