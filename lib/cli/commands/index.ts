// Each command is loaded when it is called, so that `gige discover` does not wait for an image library.
import type { Command } from '../command';

interface Entry {
  summary: string;
  load(): Promise<{ command: Command }>;
}

export const COMMANDS = new Map<string, Entry>([
  ['discover', { summary: 'list the cameras on every network port', load: () => import('./discover.js') }],
  ['set-ip', { summary: 'give a camera another IP address', load: () => import('./set-ip.js') }],
  [
    'features',
    { summary: "list a camera's features with their values and limits", load: () => import('./features.js') },
  ],
  ['get', { summary: 'read features', load: () => import('./get.js') }],
  ['set', { summary: 'write features, from pairs or a recipe file', load: () => import('./set.js') }],
  ['execute', { summary: "run a camera's command, such as UserSetSave", load: () => import('./execute.js') }],
  ['export', { summary: 'save all settings as a recipe', load: () => import('./export.js') }],
  ['grab', { summary: 'save frames, raw or as pictures', load: () => import('./grab.js') }],
  ['doctor', { summary: 'check the network, and print what mends it', load: () => import('./doctor.js') }],
  ['simulate', { summary: 'serve a simulated camera', load: () => import('./simulate.js') }],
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
