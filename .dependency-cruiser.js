// Imports point one way, type imports included. `npm run lint` checks it.

/** Each folder of lib/, and the folders that it may import besides common/. */
const LAYERS = {
  common: [],
  signals: [],
  cycle: [],
  image: [],
  gvcp: [],
  genicam: [],
  recording: ['image'],
  inspect: ['recording', 'image'],
  gvsp: ['gvcp', 'image'],
  vendors: ['genicam'],
  recipes: ['vendors', 'genicam', 'gvcp'],
  profiles: ['recipes', 'vendors', 'genicam', 'gvcp', 'signals'],
  camera: ['profiles', 'recipes', 'genicam', 'gvcp', 'gvsp', 'image', 'signals'],
  simulator: ['recording', 'gvcp', 'gvsp', 'image', 'signals'],
  doctor: ['camera', 'recipes', 'gvcp', 'gvsp', 'image'],
  cli: ['doctor', 'inspect', 'recording', 'simulator', 'camera', 'recipes', 'genicam', 'gvcp', 'image'],
};

/** Subfolders from the bottom up: each may import only those before it. */
const SUBFOLDERS = {
  'lib/camera': ['threads', 'frames', 'connection'],
  'lib/camera/threads': ['stream', 'control'],
  'lib/genicam': ['formula', 'description'],
  'lib/recipes': ['files', 'standard-names', 'write'],
  'lib/simulator': ['replay', 'scene', 'sensor', 'gpio', 'network', 'description', 'device'],
};

const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

module.exports = {
  forbidden: [
    forbid('no-import-circle', {}, { circular: true }),
    forbid('lib-without-node-red', { path: '^lib/' }, { path: '^nodes/|node-red' }),
    forbid('folder-without-layer', { path: `^lib/(?!(${Object.keys(LAYERS).join('|')})/)[^/]+/` }, {}),
    ...Object.entries(LAYERS).map(([folder, below]) =>
      forbid(
        `layer-${folder}`,
        { path: `^lib/${folder}/` },
        { path: '^lib/', pathNot: `^lib/(${[folder, 'common', ...below].join('|')})/` },
      ),
    ),
    ...Object.entries(SUBFOLDERS).flatMap(([parent, order]) =>
      order
        .slice(0, -1)
        .map((folder, index) =>
          forbid(
            `layer-${folder}`,
            { path: `^${parent}/${folder}/` },
            { path: `^${parent}/(${order.slice(index + 1).join('|')})/` },
          ),
        ),
    ),
  ],
  options: { tsPreCompilationDeps: true, doNotFollow: { path: 'node_modules' } },
};
