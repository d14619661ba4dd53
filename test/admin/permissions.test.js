// In a namespace, as the scan route broadcasts.
const assert = require('node:assert/strict');
const { EventEmitter } = require('node:events');
const path = require('node:path');
const { 'node-red': manifest } = require('../../package.json');
const { useEditor } = require('../support/browser');
const { describeInNamespace } = require('../support/namespace');
const { root } = require('../support/needs');
const { onTab } = require('../support/node-red');
const { startRecorded, untilStatistics } = require('../support/simulator');

/** Each of these was read, and neither changes a setting nor opens a path that the caller names. All others need write. */
const READ_ROUTES = [
  'POST /gige/scan',
  'GET /gige/pictures/:source',
  'GET /gige/cameras/:source/state',
  'GET /gige/cameras/:source/tree',
  'POST /gige/cameras/:source/details',
  'POST /gige/demosaic/grey',
  'POST /gige/inspect/measure',
  'GET /gige/inspect/jobs',
  'GET /gige/inspect/job',
  'GET /gige/strips/:id',
  'DELETE /gige/strips/:id',
];

const USERS = { admin: '*', reader: 'read', stranger: ['flows.read', 'flows.write'] };
const adminAuth = {
  type: 'credentials',
  users: Object.entries(USERS).map(([username, permissions]) => ({ username, permissions })),
  tokens: Object.entries(USERS).map(([user, scope]) => ({ token: `${user}-token`, user, scope })),
};
const as = (user) => (user ? { Authorization: `Bearer ${user}-token` } : {});

/** Whatever any of the nodes adds to Node-RED's servers, by whichever way. */
function registeredRoutes() {
  const routes = [];
  const server = new Proxy(
    {},
    { get: (_, method) => (url) => routes.push(`${method.toUpperCase()} ${url}`) },
  );
  const nothing = () => undefined;
  const RED = {
    events: new EventEmitter(),
    httpAdmin: server,
    httpNode: server,
    settings: { available: () => false },
    auth: { needsPermission: nothing },
    nodes: { registerType: nothing },
  };
  for (const entry of Object.values(manifest.nodes)) {
    const loaded = require(path.join(root, entry));
    (loaded.default ?? loaded)(RED);
  }
  return routes;
}

describeInNamespace('the editor with adminAuth', __filename, ['chromium'], () => {
  const suite = useEditor({ settings: { adminAuth } });
  let simulator, routes;

  const request = (route, user, body) => {
    const [method, url] = route.split(' ');
    const filled = url.replace(':source', 'camera').replace(/:\w+/, 'trigger');
    return suite.nodeRed.request(method, filled, method === 'GET' ? undefined : body, as(user));
  };

  before(async () => {
    routes = registeredRoutes();
    simulator = await startRecorded({ generation: 'standard' });
    const flows = onTab([
      { id: 'camera', type: 'gige-camera', address: simulator.address, settings: '{"Height": 32}' },
      { id: 'grab', type: 'gige-grab', camera: 'camera' },
      { id: 'trigger', type: 'gige-trigger', camera: 'camera' },
    ]);
    await suite.nodeRed.deploy(flows, as('admin'));
    await untilStatistics(simulator, ({ frames }) => frames > 2);
  });
  after(() => simulator?.close());

  it('refuses every route without a login, and to a user with other permissions', async () => {
    assert.deepEqual(
      READ_ROUTES.filter((route) => !routes.includes(route)),
      [],
    );
    for (const route of routes) {
      assert.equal((await request(route, undefined, {})).status, 401, route);
      assert.equal((await request(route, 'stranger', {})).status, 401, route);
    }
  });

  it('lets a read-only user look, and change nothing', async () => {
    const before = await simulator.statistics();
    const body = {
      names: ['Width', 'Gain', 'ExposureTime', 'BalanceRatio', 'TriggerMode', 'TriggerSoftware', 'Root'],
      recipe: { Width: 64 },
      name: 'TriggerSoftware',
      source: 'camera',
    };
    for (const route of routes) {
      const { status } = await request(route, 'reader', body);
      assert.equal(status === 401, !READ_ROUTES.includes(route), `${route} gave ${status}`);
    }
    const details = (names) => request('POST /gige/cameras/:source/details', 'reader', { names });
    assert.equal((await details(['Width'])).body.Width.value, 656);
    assert.equal((await details(['BalanceRatio[Blue]'])).body.code, 'GIGE_READ_ONLY');
    const after = await simulator.statistics();
    for (const counter of ['featureWrites', 'triggers', 'controlGrants']) {
      assert.equal(after[counter], before[counter], counter);
    }
  });

  it('shows a read-only user the deployed camera, with nothing to press that would change it', async () => {
    const editor = await suite.edit(undefined, { token: 'reader-token' });
    const { page } = editor;
    await editor.open('camera');
    await page.locator('.gige-stage img[src]').waitFor();
    assert.ok(await page.isDisabled('.gige-live'));
    await page.click('#gige-camera-features');
    await page.locator('[data-feature=ExposureTime] input:enabled').first().waitFor();
    assert.ok(await page.isDisabled('#gige-write-through'));
    assert.ok(await page.isDisabled('#gige-recipe-takeAll'));
  });

  it('lets an administrator through every route, and answers an empty request with its cause', async () => {
    for (const route of routes) {
      const { status, body } = await request(route, 'admin', {});
      assert.ok(
        status === 200 || (status === 400 && body.code.startsWith('GIGE_')),
        `${route}: ${status} ${body.message}`,
      );
    }
  });
});
