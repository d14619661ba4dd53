// Each command is loaded when it is called, so that `gige discover` does not wait for an image library.
import type { Command } from '../command';

interface Entry {
  summary: string;
  load(): Promise<{ command: Command }>;
}

export const COMMANDS = new Map<string, Entry>([
  ['discover', { summary: 'list the cameras on every network port', load: () => import('./discover.js') }],
  ['set-ip', { summary: 'give a camera another IP address', load: () => import('./set-ip.js') }],
]);

/** What people try first, for "did you mean". */
export const SYNONYMS = new Map(
  Object.entries({
    list: 'discover',
    ls: 'discover',
    scan: 'discover',
    find: 'discover',
    forceip: 'set-ip',
    'force-ip': 'set-ip',
    describe: 'features',
    read: 'get',
    write: 'set',
    import: 'set',
    exec: 'execute',
    snap: 'grab',
    capture: 'grab',
    sim: 'simulate',
    simulator: 'simulate',
    version: '--version',
  }),
);
