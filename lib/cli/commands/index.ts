import type { Command } from '../command';

interface Entry {
  summary: string;
  load(): Promise<{ command: Command }>;
}

/** The commands. Each is loaded when called, so that `gige discover` does not wait for an image library. */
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
  ['inspect', { summary: 'judge picture files by a job', load: () => import('./inspect.js') }],
  [
    'calibrate',
    { summary: 'turn pixels into millimetres, from a chessboard', load: () => import('./calibrate.js') },
  ],
  ['doctor', { summary: 'check the network, and print how to fix it', load: () => import('./doctor.js') }],
  ['simulate', { summary: 'serve a simulated camera', load: () => import('./simulate.js') }],
]);

/** What people try first, for "did you mean". */
export const SYNONYMS: Record<string, string[]> = {
  discover: ['list', 'ls', 'scan', 'find'],
  'set-ip': ['forceip', 'force-ip'],
  features: ['describe'],
  get: ['read'],
  set: ['write', 'import'],
  execute: ['exec'],
  grab: ['snap', 'capture'],
  simulate: ['sim', 'simulator'],
  '--version': ['version'],
};
