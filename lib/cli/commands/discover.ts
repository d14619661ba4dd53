import { numberIn } from '../../common/values';
import { discover } from '../../gvcp/discovery/discover';
import type { FoundCamera } from '../../gvcp/discovery/discover';
import { cidr } from '../../gvcp/discovery/subnets';
import { lookUp, notFound } from '../../gvcp/discovery/look-up';
import { DEFAULT_SCAN_MS, SCAN_MS } from '../../gvcp/discovery/scan-time';
import type { Command } from '../command';
import { columns } from '../terminal';

const OBSTACLES = { subnet: 'wrong subnet', route: 'wrong route', duplicate: 'address used twice' };

function stateOf({ obstacle, inUse }: FoundCamera): string {
  if (obstacle) return OBSTACLES[obstacle];
  return inUse === undefined ? 'unknown' : inUse ? 'in use' : 'free';
}

function listing(cameras: FoundCamera[]): string[] {
  if (cameras.length === 0) return [];
  const rows = cameras.map((camera) =>
    [
      camera.address,
      camera.vendor,
      camera.model,
      camera.serial,
      camera.userName,
      camera.mac,
      `${camera.interface.name} ${cidr(camera.interface)}`,
      stateOf(camera),
    ].map((cell) => cell || '-'),
  );
  const notes = cameras.flatMap(({ mac, note }) => (note ? ['', `${mac}: ${note}`] : []));
  return [
    ...columns([['ADDRESS', 'VENDOR', 'MODEL', 'SERIAL', 'NAME', 'MAC', 'PORT', 'STATE'], ...rows]),
    ...notes,
  ];
}

/** The `gige discover` command. */
export const command: Command = {
  operands: '[NAME]',
  details:
    'Broadcasts on every network port, asks 127.0.0.1, and lists the cameras that answer. With NAME (an IP ' +
    'address, IP:port, serial number, MAC or user name) it lists that camera only. An IP address is also ' +
    'asked directly, which finds a camera behind a router.',
  flags: { timeout: { value: 'MS', help: `how long to wait for answers (default ${DEFAULT_SCAN_MS})` } },
  examples: ['gige discover', 'gige discover 10.20.0.7', 'gige discover --json'],
  async run({ operands: [name], value, terminal, signal }) {
    const timeoutMs = numberIn('--timeout', value('timeout') ?? DEFAULT_SCAN_MS, SCAN_MS);
    const options = { timeoutMs, signal, onWarning: (message: string) => terminal.warn(message) };
    terminal.progress('Scanning');
    if (name === undefined) {
      const cameras = await discover(options);
      terminal.result(cameras, listing(cameras));
      if (cameras.length === 0) terminal.hint('No camera answered. gige doctor checks the network.');
      return;
    }
    const { named, seen } = await lookUp(name.trim(), options);
    if (named.length === 0) throw notFound(name, seen);
    terminal.result(named, listing(named));
  },
};
