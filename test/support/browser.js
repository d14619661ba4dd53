// Node-RED's editor in Chromium.
const assert = require('node:assert/strict');
const { chromium } = require('playwright-core');
const { findChromium, needs } = require('./needs');
const { startNodeRed } = require('./node-red');
const { until } = require('./until');

const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

/** A test of many clicks on a busy machine. Each wait in it has a shorter limit of its own. */
const LONGEST_TEST_MS = 300_000;

function startBrowser() {
  return chromium.launch({ executablePath: findChromium(), args: FLAGS });
}

/** The URLs of requests that were under way when their dialog ended its session. Nobody waits for their answers. */
function abandonedUrls(page) {
  const [pending, abandoned] = [new Set(), new Set()];
  page.on('request', (request) => {
    const session = request.method() === 'DELETE' && /\/sessions\/(.+)/.exec(request.url())?.[1];
    for (const other of pending) if (session && other.url().includes(session)) abandoned.add(other.url());
    pending.add(request);
  });
  for (const event of ['requestfinished', 'requestfailed'])
    page.on(event, (request) => pending.delete(request));
  return abandoned;
}

/**
 * Opens the editor of a `startNodeRed` in a new tab. `errors` collects console errors, uncaught exceptions and
 * the failures of dialog hooks, which Node-RED only logs. `dark` has an effect on Node-RED 5.
 */
async function openEditor(browser, nodeRed, { dark = false, token, width = 1400, height = 900 } = {}) {
  const page = await browser.newPage({ viewport: { width, height } });
  page.setDefaultTimeout(45_000);
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.stack ?? error.message));
  const abandoned = abandonedUrls(page);
  page.on('console', (message) => {
    if (abandoned.has(message.location().url) && /status of 400/.test(message.text())) return;
    const isFault =
      message.type() === 'error' || /^(onedit|Validation error|Definition error)/.test(message.text());
    if (isFault) errors.push(`${message.text()} ${message.location().url}`);
  });
  // Trays slide for a quarter of a second, which a test would only wait for.
  await page.addInitScript(`addEventListener('DOMContentLoaded', () => document.head.insertAdjacentHTML(
    'beforeend', '<style>.red-ui-tray { transition: none !important }</style>'))`);

  // Node-RED evaluates 3.5 MB of Mermaid at each load, for diagrams that no help of ours has.
  await page.addInitScript(
    "addEventListener('DOMContentLoaded', () => window.RED && (RED.editor.mermaid.render = () => {}))",
  );

  if (dark) await page.addInitScript("localStorage.setItem('view-dark-theme', 'dark')");

  async function load() {
    await page.goto(`${nodeRed.url}/${token ? `?access_token=${token}` : ''}`);
    await page.waitForFunction('window.RED?.workspaces?.active()');
    await page.locator('#red-ui-loading-progress').waitFor({ state: 'hidden' });
  }

  /** Presses a tray's button and waits until that tray is gone. */
  async function leave(selector) {
    const button = await page.locator(selector).elementHandle();
    await button.click();
    await page.waitForFunction((element) => !element.isConnected, button);
  }

  await load();
  return {
    page,
    errors,
    reload: load,
    leave,
    /** Opens the dialog of a node or config node. */
    async open(id) {
      await page.evaluate(`{
        const node = RED.nodes.node(${JSON.stringify(id)});
        if (node._def.category === 'config') RED.editor.editConfig('', node.type, node.id);
        else RED.editor.edit(node);
      }`);
      await page.locator('.red-ui-tray .gige-form').waitFor();
      // A moment later Node-RED focuses the first field, which would take a key meant for another.
      await page.locator('.red-ui-tray:focus-within').waitFor();
    },
    /** Opens the dialog of a node's element with the mouse. A busy page may take a double click for two clicks. */
    async doubleClick(node) {
      await until(async () => (await node.dblclick(), page.locator('.red-ui-tray').count()), 'a tray');
      await page.locator('.red-ui-tray:focus-within .gige-form').waitFor();
    },
    done: () => leave('#node-dialog-ok, #node-config-dialog-ok'),
    cancel: () => leave('#node-dialog-cancel, #node-config-dialog-cancel'),
    /** The flows as Deploy would send them. */
    flows: async () => JSON.parse(await page.evaluate('JSON.stringify(RED.nodes.createCompleteNodeSet())')),
    /** Whether Deploy is lit. */
    isDirty: () => page.evaluate('RED.nodes.dirty()'),
    async deploy() {
      await page.click('#red-ui-header-button-deploy');
      await page.waitForFunction('!RED.nodes.dirty()');
    },
    /** Saves a picture of the open tray. */
    screenshot: (file) => page.locator('.red-ui-tray').last().screenshot({ path: file }),
    close: () => page.close(),
  };
}

/**
 * Call inside `describe`. One Node-RED and one browser serve all of its tests, and `edit(flows)` deploys and
 * opens a tab. A test fails on any error in a tab's console.
 */
function useEditor(options = {}) {
  needs('chromium', ...(options.version === 5 ? ['ci-tools'] : []));
  let browser;
  const editors = [];
  const suite = {
    async edit(flows, editorOptions) {
      if (flows) await suite.nodeRed.deploy(flows);
      editors.push(await openEditor(browser, suite.nodeRed, editorOptions));
      return editors.at(-1);
    },
  };
  before(async function () {
    this.timeout(LONGEST_TEST_MS);
    browser = await startBrowser();
    suite.nodeRed = await startNodeRed(options);
  });
  beforeEach(function () {
    this.currentTest.timeout(LONGEST_TEST_MS);
  });
  afterEach(async () => {
    const closing = editors.splice(0);
    for (const editor of closing) await editor.close();
    assert.deepEqual(
      closing.flatMap(({ errors }) => errors),
      [],
    );
  });
  after(() => Promise.all([browser?.close(), suite.nodeRed?.stop()]));
  return suite;
}

/** Drags with the mouse between two places in an element, each given as shares of its width and height. */
async function dragIn(locator, from, to) {
  const { mouse } = locator.page();
  await locator.hover();
  const { x, y, width, height } = await locator.boundingBox();
  await mouse.move(x + from[0] * width, y + from[1] * height);
  await mouse.down();
  await mouse.move(x + to[0] * width, y + to[1] * height, { steps: 3 });
  await mouse.up();
}

module.exports = { startBrowser, openEditor, useEditor, dragIn };
