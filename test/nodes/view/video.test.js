// The routes of gige-view, in Node-RED's runtime inside this process.
const assert = require('node:assert/strict');
const { randomBytes } = require('node:crypto');
const { once } = require('node:events');
const http = require('node:http');
const { createNodeApi } = require('@node-red/registry/lib/util');
const helper = require('node-red-node-test-helper');
const sharp = require('sharp');
const { PoolClient } = require('../../../dist/lib/image/thread-pool');
const { deploy, undeploy } = require('../../support/flow');
const { until } = require('../../support/until');
const { frameOf, levelOf, watch } = require('../../support/view');

describe('the video of gige-view', () => {
  const VIEW = { id: 'view', type: 'gige-view', staleAfter: 600, maxRate: 1000 };
  const { call } = PoolClient.prototype;
  const app = () => createNodeApi({ id: 'test' }).httpNode;
  const server = http.createServer((request, response) => app()(request, response));
  const get = (route, headers) => fetch(`${url}${route}`, { headers: { Connection: 'close', ...headers } });
  let url;
  let encodings;
  /** A promise that every encoding waits for. */
  let held;

  before(async () => {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    url = `http://127.0.0.1:${server.address().port}`;
    PoolClient.prototype.call = async function (task, ...args) {
      if (task === 'toJpeg') encodings++;
      await held;
      return call.call(this, task, ...args);
    };
  });
  beforeEach(() => ([encodings, held] = [0, undefined]));
  afterEach(undeploy);
  after(() => {
    PoolClient.prototype.call = call;
    server.close();
  });

  it('is encoded not at all for no viewer, once for all viewers, and with no backlog', async () => {
    const flow = await deploy([VIEW]);
    await flow.send('view', { ...frameOf(10), inspection: { pass: false } });
    await flow.send('view', frameOf(20));
    await get('/camera/state');
    assert.equal(encodings, 0);

    const viewers = await Promise.all([1, 2, 3].map(() => watch(`${url}/camera/stream`)));
    const nextLevels = () => Promise.all(viewers.map(async (viewer) => levelOf(await viewer.next())));
    assert.deepEqual(await nextLevels(), [20, 20, 20]);
    let release;
    held = new Promise((resolve) => (release = resolve));
    await flow.send('view', frameOf(30));
    await until(() => encodings === 2);
    for (const level of [40, 50, 60]) await flow.send('view', frameOf(level));
    release();
    assert.deepEqual(
      [await nextLevels(), await nextLevels()],
      [
        [30, 30, 30],
        [60, 60, 60],
      ],
    );
    assert.equal(await levelOf(await (await get('/camera/picture.jpg')).arrayBuffer()), 60);
    assert.equal(encodings, 3);

    // An <img> would keep the last picture of a stream that has ended, so it is a dimmed one.
    await undeploy();
    await Promise.all(viewers.map(({ ended }) => ended));
    assert.deepEqual(await nextLevels(), [24, 24, 24]);
  });

  it('takes raw frames, images and picture files, and scales large ones down', async () => {
    const flow = await deploy([VIEW]);
    const viewer = await watch(`${url}/camera/stream`);
    const file = (width, height) => sharp({ create: { width, height, channels: 3, background: '#c82828' } });
    const jpeg = await file(40, 30).jpeg().toBuffer();
    const bayer = Buffer.from(Array.from({ length: 64 * 48 }, (_, at) => (at & 65 ? 40 : 200)));
    const image = { data: await file(20, 10).raw().toBuffer(), width: 20, height: 10, channels: 3 };
    for (const [msg, width, height] of [
      [{ payload: bayer, frame: { width: 64, height: 48, pixelFormat: 'BayerRG8' } }, 64, 48],
      [{ payload: image }, 20, 10],
      [{ payload: await file(32, 24).png().toBuffer(), frame: { encoding: 'png' } }, 32, 24],
      [{ payload: await file(3840, 16).jpeg().toBuffer() }, 1920, 8],
      [
        {
          payload: await file(1, 7680).raw().toBuffer(),
          frame: { width: 1, height: 7680, pixelFormat: 'RGB8' },
        },
        1,
        1920,
      ],
      [{ ...frameOf(0), annotated: jpeg, inspection: { pass: true } }, 40, 30],
    ]) {
      await flow.send('view', msg);
      const { data, info } = await sharp(await viewer.next())
        .raw()
        .toBuffer({ resolveWithObject: true });
      assert.deepEqual([info.width, info.height], [width, height]);
      assert.ok(data[0] > 180 && data[1] < 60, `${data.subarray(0, 3).join()} is not red`);
    }
    assert.deepEqual(viewer.pictures.at(-1), jpeg);

    await flow.send('view', { payload: (await file(32, 24).png().toBuffer()).subarray(0, 40) });
    assert.match((await flow.error('view')).message, /picture file is damaged/);
    assert.equal((await sharp(await viewer.next()).metadata()).width, 320);
  });

  it('marks its picture when that grows old', async () => {
    const flow = await deploy([{ ...VIEW, staleAfter: 0.1 }]);
    const viewer = await watch(`${url}/camera/stream`);
    await flow.send('view', frameOf(200));
    await until(async () => (await levelOf(await viewer.next())) === 80);
    assert.equal((await get('/camera/picture.jpg')).status, 204);
  });

  it('holds one picture for a stalled viewer, who delays no other and then gets the newest', async () => {
    const flow = await deploy([VIEW]);
    const connected = once(server, 'connection');
    const stalled = await watch(`${url}/camera/stream`);
    const [socket] = await connected;
    stalled.response.pause();
    const lively = await watch(`${url}/camera/stream`);
    const small = await sharp(frameOf(0).payload, { raw: { width: 64, height: 48, channels: 1 } })
      .jpeg()
      .toBuffer();
    const padding = randomBytes(2 ** 20);
    let [sent, payload] = [0];
    // The kernel's buffers take the first ones.
    const fill = async () => {
      for (let blocked = 0; blocked < 5; blocked = socket.writableLength > 0 ? blocked + 1 : 0) {
        payload = Buffer.concat([small, Buffer.from([sent++]), padding]);
        await flow.send('view', { payload });
        assert.ok((await lively.next()).equals(payload));
        assert.ok(socket.writableLength < payload.length + 200);
      }
    };
    await fill();
    stalled.response.resume();
    await until(() => stalled.pictures.at(-1)?.equals(payload));
    assert.ok(stalled.pictures.length < sent);

    stalled.response.pause();
    await fill();
    await flow.redeploy([]);
    assert.equal(socket.destroyed, false, 'the deploy waited until the viewer was cut off');
    await until(() => socket.destroyed);
    stalled.close();
  });

  it('moves with its path, keeps its rejects over a redeploy, and leaves no route behind', async () => {
    const flow = await deploy([VIEW]);
    const routes = app()._router.stack.length;
    await flow.send('view', { ...frameOf(90), inspection: { pass: false } });
    await flow.redeploy([{ ...VIEW, path: 'line/prüfung/' }]);
    assert.equal((await get('/camera')).status, 404);
    assert.match(await (await get('/line/prüfung/')).text(), /<img/);
    const { part, counters, rejects } = await (await get('/line/prüfung/state')).json();
    assert.deepEqual([part, counters.failed], [undefined, 1]);
    assert.equal(await levelOf(await (await get(`/line/prüfung/${rejects[0].picture}`)).arrayBuffer()), 90);
    assert.equal((await get('/line/prüfung/rejects/1.jpg')).status, 404);
    await flow.send('view', frameOf(90));
    assert.equal((await (await get('/line/prüfung/state')).json()).counters, undefined);
    await flow.redeploy([]);
    assert.equal(app()._router.stack.length, routes - 1);
  });

  it("refuses a path that is another node's, or one of its routes", async () => {
    const other = (id, path) => ({ ...VIEW, id, path });
    const flow = await deploy([
      VIEW,
      other('same', '/Camera/'),
      other('below', '/camera/stream'),
      other('fine', '/camera/2'),
    ]);
    for (const id of ['same', 'below'])
      assert.match((await flow.error(id)).message, /in use by gige-view view/);
    await flow.send('fine', frameOf(70));
    assert.equal((await get('/camera/2/picture.jpg')).status, 200);
    assert.equal((await get('/camera/picture.jpg')).status, 204);
  });

  it('runs httpNodeMiddleware, with cookies, and httpNodeCors', async () => {
    const guard = (request, response, next) => (request.cookies.badge ? next() : response.sendStatus(403));
    helper.settings({ httpNodeMiddleware: [guard], httpNodeCors: { origin: 'http://hmi.test' } });
    try {
      await deploy([VIEW]);
      assert.equal((await get('/camera/stream')).status, 403);
      const { headers } = await get('/camera/state', { Cookie: 'badge=1' });
      assert.equal(headers.get('access-control-allow-origin'), 'http://hmi.test');
    } finally {
      helper.settings({});
    }
  });
});
