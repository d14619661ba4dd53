// A real Node-RED process on loopback, with this package installed.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { name: packageName } = require('../../package.json');
const { root } = require('./needs');
const { freePort } = require('./ports');
const { until } = require('./until');

const cached = (...parts) => path.join(root, '.cache', ...parts);
const paletteFolder = (name) =>
  cached(name === 'node-red-contrib-opcua' ? 'opc-ua' : 'palette', 'node_modules', name);
const VERSIONS = {
  4: [process.execPath, path.join(root, 'node_modules', 'node-red', 'red.js')],
  5: [cached('node-24', 'bin', 'node'), cached('node-red-5', 'node_modules', 'node-red', 'red.js')],
};

/** Leaves out what no test uses and every start would load: these core nodes, and Monaco in the editor. */
const LEAN = {
  nodesExcludes: [
    '21-httprequest.js',
    '22-websocket.js',
    '23-watch.js',
    '70-HTML.js',
    '70-XML.js',
    '70-YAML.js',
  ],
  editorTheme: { codeEditor: { lib: 'ace' } },
};

/** Puts nodes that name no tab on one, and gives them the place and wires that the editor insists on. */
function onTab(nodes) {
  const placed = nodes.map((node, index) =>
    node.type === 'gige-camera' || node.z
      ? node
      : { z: 'tab', x: 160 + 220 * (index % 3), y: 60 + 70 * Math.floor(index / 3), wires: [], ...node },
  );
  return [{ id: 'tab', type: 'tab', label: 'Flow 1' }, ...placed];
}

function makeUserDir(flows, { base, settings }, palette, packageFolder) {
  const userDir = fs.mkdtempSync(path.join(os.tmpdir(), 'gige-node-red-'));
  const packages = [[packageName, packageFolder], ...palette.map((name) => [name, paletteFolder(name)])];
  for (const [name, folder] of packages) {
    const link = path.join(userDir, 'node_modules', name);
    fs.mkdirSync(path.dirname(link), { recursive: true });
    fs.symlinkSync(folder, link);
  }
  const all = {
    uiHost: '127.0.0.1',
    flowFile: 'flows.json',
    credentialSecret: false,
    telemetry: { enabled: false, updateNotification: false },
    externalModules: { autoInstall: false, palette: { allowInstall: false } },
    ...base,
    ...settings,
    editorTheme: { tours: false, palette: { catalogues: [] }, ...base.editorTheme, ...settings.editorTheme },
  };
  fs.writeFileSync(path.join(userDir, 'settings.js'), `module.exports = ${JSON.stringify(all)};`);
  // Node-RED 5.0 throws when its first tip is due, 15 s after the page has loaded.
  const preferences = { _: { editor: { view: { 'view-show-tips': false } } } };
  fs.writeFileSync(path.join(userDir, '.config.users.json'), JSON.stringify(preferences));
  fs.writeFileSync(path.join(userDir, 'flows.json'), JSON.stringify(flows));
  return userDir;
}

/**
 * Resolves once the flows run. Version 5 and `palette` (names of packages) need `needs('ci-tools')`.
 * `settings` is plain data for settings.js, and `files` maps names in the user folder to their text.
 * `stock` loads all of Node-RED, as users have it.
 */
async function startNodeRed({
  flows = [],
  version = 4,
  settings = {},
  palette = [],
  env = {},
  packageFolder = root,
  nodeFlags = [],
  files = {},
  stock = false,
} = {}) {
  const userDir = makeUserDir(flows, { base: stock ? {} : LEAN, settings }, palette, packageFolder);
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(userDir, name)), { recursive: true });
    fs.writeFileSync(path.join(userDir, name), text);
  }
  // Node-RED takes port 0 for "use the default".
  const port = await freePort();
  const [node, script] = VERSIONS[version];
  const child = spawn(node, [...nodeFlags, script, '--userDir', userDir, '--port', port], {
    cwd: userDir,
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const exited = once(child, 'close');
  let log = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (log += text));
  const starts = () => log.match(/Started (flows|modified)|Waiting for missing types/g)?.length ?? 0;
  const url = `http://127.0.0.1:${port}`;

  const nodeRed = {
    url,
    userDir,
    pid: child.pid,
    log: () => log,
    /** Resolves with `{status, body}`; `body` is parsed when it is JSON. */
    async request(method, route, body, headers = {}) {
      const response = await fetch(`${url}/${route.replace(/^\//, '')}`, {
        method,
        headers: { 'Content-Type': 'application/json', Connection: 'close', ...headers },
        body: body === undefined ? undefined : JSON.stringify(body),
      });
      const isJson = response.headers.get('content-type')?.includes('json');
      return { status: response.status, body: await (isJson ? response.json() : response.text()) };
    },
    /** A full deploy; resolves once the new flows run. */
    async deploy(nodes, headers) {
      const before = starts();
      const { status, body } = await nodeRed.request('POST', 'flows', nodes, headers);
      if (status >= 300) throw new Error(`the deploy failed: ${JSON.stringify(body)}`);
      await started(before);
    },
    /** Resolves once that camera is connected and set up. A trigger or pulse does not wait long for that. */
    async cameraReady(id = 'camera') {
      // A reading takes its turn behind all that the deployed nodes have asked for.
      const read = () => nodeRed.request('POST', `gige/cameras/${id}/details`, { names: ['Width'] });
      await until(async () => (await read()).status === 200, `the camera ${id}`);
    },
    async stop(signal = 'SIGTERM') {
      child.kill(signal);
      await exited;
      fs.rmSync(userDir, { recursive: true, force: true });
    },
  };

  async function started(before) {
    // The flows may start before the server listens.
    const isUp = () => starts() > before && log.includes('Server now running');
    await until(() => isUp() || child.exitCode !== null, 'Node-RED to start its flows');
    if (child.exitCode !== null) throw new Error(`Node-RED ended:\n${log}`);
  }

  try {
    await started(0);
  } catch (error) {
    await nodeRed.stop('SIGKILL');
    throw error;
  }
  return nodeRed;
}

module.exports = { startNodeRed, onTab, VERSIONS };
