// The page of gige-view in Chromium: on one real Node-RED with httpNodeAuth and other roots, behind a reverse proxy.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const http = require('node:http');
const { openEditor, startBrowser } = require('../support/browser');
const { needs } = require('../support/needs');
const { onTab, startNodeRed } = require('../support/node-red');
const { until } = require('../support/until');

const USER = { username: 'operator', password: 'secret' };
const PASSWORD_HASH = '$2b$04$eg9ya6028IPFzCa71UFqtOHjfPtZVNVBU1sGXpXA8rxWuKuxb5aq6';
const AUTHORIZED = { Authorization: `Basic ${btoa(`${USER.username}:${USER.password}`)}` };
const MARKUP = '<img src=x onerror="document.title=1"></script>';

/** What is posted to /plant/send/<id> goes to that node, with a frame if it has a `width`. */
const flowWith = (view) =>
  onTab([
    { id: 'camera', type: 'gige-camera', simulate: 'CM-030GE' },
    { id: 'view', type: 'gige-view', camera: 'camera', staleAfter: 600, ...view },
    { id: 'rig', type: 'gige-simulator', camera: 'camera' },
    { id: 'in', type: 'http in', url: '/send/:id', method: 'post', wires: [['make']] },
    {
      id: 'make',
      type: 'function',
      func: `const { width, level = 128, ...sent } = msg.payload;
        if (width) sent.frame = { width, height: 48, pixelFormat: 'Mono8' };
        if (width) sent.payload = Buffer.alloc(48 * width, level);
        return msg.req.params.id === 'rig' ? [null, sent, msg] : [sent, null, msg];`,
      outputs: 3,
      wires: [['view'], ['rig'], ['out']],
    },
    { id: 'out', type: 'http response' },
  ]);

describe('the page of gige-view', () => {
  needs('chromium', 'linux');
  let browser, red, page, gateway;
  const problems = [];
  const proxy = http.createServer((request, response) => {
    const { method, headers, url } = request;
    if (!url.startsWith('/gateway/')) return response.writeHead(404).end();
    const onward = http.request(
      red.url + url.slice('/gateway'.length),
      { method, headers, agent: false },
      (answer) => {
        response.writeHead(answer.statusCode, answer.headers);
        answer.pipe(response);
      },
    );
    request
      .pipe(onward)
      .on('error', () => (response.headersSent ? response.destroy() : response.writeHead(502).end()));
    response.on('close', () => onward.destroy());
  });

  const send = (msg, id = 'view') => red.request('POST', `plant/send/${id}`, msg, AUTHORIZED);
  const part = (id, verdict, rest = { width: 64 }) =>
    send({ verdict: { part: id, pass: true, ...verdict }, ...rest });
  const shows = (selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
  const showsPicture = (width, selector = '#picture') =>
    page.waitForFunction(([at, is]) => document.querySelector(at)?.naturalWidth === is, [selector, width]);
  const opacity = () => page.$eval('#picture', (each) => Number(getComputedStyle(each).opacity));
  async function deploy(view) {
    assert.equal((await red.request('POST', 'admin/flows', flowWith(view))).status, 204);
  }
  async function assertGaveWay(text) {
    await shows('#verdict', text);
    assert.doesNotMatch(await page.textContent('#verdict'), /PASS/);
    assert.ok((await opacity()) < 1);
  }

  before(async () => {
    const httpNodeAuth = { user: USER.username, pass: PASSWORD_HASH };
    const settings = { httpNodeRoot: '/plant', httpAdminRoot: '/admin', httpNodeAuth };
    [browser, red] = await Promise.all([startBrowser(), startNodeRed({ flows: flowWith(), settings })]);
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    gateway = `http://127.0.0.1:${proxy.address().port}/gateway`;
    page = await browser.newPage({ httpCredentials: USER, viewport: { width: 1024, height: 768 } });
    page.setDefaultTimeout(45_000);
    page.on('pageerror', (error) => problems.push(error.message));
    page.on(
      'console',
      (message) => /Content Security/i.test(message.text()) && problems.push(message.text()),
    );
    page.on(
      'request',
      (request) =>
        /^(blob:|data:)/.test(request.url()) ||
        request.url().startsWith(gateway) ||
        problems.push(request.url()),
    );
    // A panel whose clock was never set.
    await page.addInitScript('Date.now = () => 0');
    await page.goto(`${gateway}/plant/camera/`);
    await shows('#camera', 'Camera connected');
  });
  afterEach(() => assert.deepEqual(problems, []));
  after(async () => {
    await Promise.all([browser?.close(), red?.stop()]);
    proxy.close();
  });

  it('asks for the password on every route', async () => {
    for (const route of ['', '/', '/stream', '/state', '/update', '/picture.jpg', '/rejects/1.jpg']) {
      assert.equal((await red.request('GET', `plant/camera${route}`)).status, 401, route);
    }
    assert.equal((await red.request('GET', 'camera')).status, 404);
  });

  it('is a plain live page while only frames come', async () => {
    await send({ width: 60 });
    await showsPicture(60);
    await shows('#caption', /^Live$/);
    assert.equal(await page.isVisible('#verdict'), false);
  });

  it('shows a verdict with its own picture or with none, and its texts as text', async () => {
    const inspection = { regions: { [MARKUP]: { value: 1, text: MARKUP, pass: false } } };
    await part(MARKUP, { pass: false, text: MARKUP, job: MARKUP, reason: MARKUP }, { width: 62, inspection });
    await shows('#verdict', 'FAIL');
    await showsPicture(62);
    for (const selector of ['#why', '#part', '#product', '#regions', '#reasons', '#rejects'])
      await shows(selector, MARKUP);

    await part(2, { pass: false, reason: 'late' }, {});
    await shows('#notice', 'No picture of part 2');
    assert.equal(await page.isVisible('#picture'), false);
    await shows('#failed', '2');

    await shows('#rejects', 'No picture');
    await page.click('#rejects img');
    await showsPicture(62, 'dialog img');
    await page.click('dialog button');
    await page.click('#show-live');
    await send({ width: 66 });
    await showsPicture(66);
    await page.click('#show-part');
  });

  it('fits a panel without scrolling, and the width of a phone, however much there is to say', async () => {
    const long = 'Wide'.repeat(100);
    const names = Array.from({ length: 30 }, (_, index) => index + long);
    const regions = Object.fromEntries(names.map((name) => [name, { text: long, pass: false }]));
    await part(long, { pass: false, text: long, job: long }, { width: 640, inspection: { regions } });
    await shows('#rejects', long);
    for (const [width, height] of [
      [1920, 1080],
      [1280, 800],
      [360, 740],
      [1024, 768],
    ]) {
      await page.setViewportSize({ width, height });
      const size = await page.$eval('html', ({ scrollWidth, scrollHeight }) => [scrollWidth, scrollHeight]);
      assert.deepEqual(size, [width, width < height ? size[1] : height]);
    }
  });

  it('has a verdict give way to a Node-RED that hangs, and for good to a dead camera', async () => {
    await part(3);
    await shows('#verdict', /PASS.*Part 3, \d+ s ago/s);
    // A process that hangs keeps its connections open, unlike one that has ended.
    process.kill(red.pid, 'SIGSTOP');
    await assertGaveWay(/FAULT.*No answer from Node-RED/s).finally(() => process.kill(red.pid, 'SIGCONT'));
    await shows('#camera', 'Camera connected');

    await send({ action: 'power-off' }, 'rig');
    await assertGaveWay(/FAULT.*The camera gives no pictures/s);
    await shows('#camera', 'Camera offline');
    await send({ action: 'power-on' }, 'rig');
    await assertGaveWay(/WAITING.*Last part \d+ s ago/s);
    await part(4);
    await shows('#verdict', 'PASS');
    await until(async () => (await opacity()) === 1);
  });

  it('shows the newest picture of the stream in an <img>, though no other follows', async () => {
    const other = await browser.newPage({ httpCredentials: USER });
    await other.goto(`${gateway}/plant/camera/state`);
    await other.setContent('<img src="stream">', { waitUntil: 'commit' });
    for (const width of [70, 72]) {
      await send({ width });
      await other.waitForFunction((is) => document.querySelector('img')?.naturalWidth === is, width);
    }
    await other.close();
  });

  it('opens from the link in the dialog', async () => {
    const editor = await openEditor(browser, { url: `${gateway}/admin` });
    await editor.open('view');
    assert.equal(await editor.page.getAttribute('#gige-view-open', 'href'), `${gateway}/plant/camera`);
    await editor.close();
  });

  it('resumes after a redeploy, lets a verdict expire, and says when Node-RED has ended', async () => {
    await deploy({ title: 'Caps', camera: '', staleAfter: 0.5 });
    await shows('h1', 'Caps');
    await shows('#verdict', /WAITING.*No part yet/s);
    await part(5);
    await assertGaveWay(/WAITING.*Last part \d+ s ago/s);
    await red.stop();
    await assertGaveWay(/FAULT.*No answer from Node-RED/s);
  });
});
