// Flows in Node-RED's own runtime, inside the test's process.
const { EventEmitter, once } = require('node:events');
const path = require('node:path');
const { events } = require('@node-red/util');
const helper = require('node-red-node-test-helper');
const { 'node-red': manifest } = require('../../package.json');
const { root } = require('./needs');
const { until } = require('./until');

helper.init(require.resolve('node-red'));

const CORE = {
  catch: 'common/25-catch',
  complete: 'common/24-complete',
  status: 'common/25-status',
  debug: 'common/21-debug',
  inject: 'common/20-inject',
  function: 'function/10-function',
  change: 'function/15-change',
  delay: 'function/89-delay',
  split: 'sequence/17-split',
  join: 'sequence/17-split',
};
const WATCHERS = ['flow-catch', 'flow-complete', 'flow-status'];

let running = false;

function modulesFor(nodes) {
  const types = new Set([...nodes.map(({ type }) => type), 'gige-camera', 'catch', 'complete', 'status']);
  const files = [...types].map((type) =>
    CORE[type]
      ? `@node-red/nodes/core/${CORE[type]}.js`
      : manifest.nodes[type] && path.join(root, manifest.nodes[type]),
  );
  return [...new Set(files)].filter(Boolean).map((file) => require(file).default ?? require(file));
}

/** Puts the nodes on a tab, with a Catch, a Complete and a Status node that watch them all. */
function withWatchers(nodes) {
  const wired = nodes.filter(({ type }) => type !== 'gige-camera');
  const scope = wired.filter(({ type }) => type.startsWith('gige-')).map(({ id }) => id);
  return [
    { id: 'tab', type: 'tab' },
    ...nodes.filter((node) => !wired.includes(node)),
    ...[
      ...wired,
      { id: 'watch-catch', type: 'catch', wires: [['flow-catch']] },
      { id: 'watch-complete', type: 'complete', scope, wires: [['flow-complete']] },
      { id: 'watch-status', type: 'status', wires: [['flow-status']] },
      ...WATCHERS.map((id) => ({ id, type: 'sink' })),
    ].map((node) => ({ z: 'tab', x: 1, y: 1, wires: [], ...node })),
  ];
}

/**
 * Runs `nodes`. A node of type `sink` (or `helper`) collects the messages that it is sent. Call `undeploy` after each test.
 */
async function deploy(nodes) {
  await undeploy();
  const heard = new EventEmitter().setMaxListeners(0);
  const lists = new Map();
  const list = (key) => lists.get(key) ?? lists.set(key, []).get(key);
  const taken = new Map();
  let sent = 0;

  function sinkNode(RED) {
    RED.nodes.registerType('sink', function (config) {
      RED.nodes.createNode(this, config);
      // Not `on('input')`: the helper's spies would keep every message for ever.
      this.receive = (msg) => hear(this.id, msg);
    });
  }

  function hear(id, msg) {
    if (id === 'flow-status') list(`status ${msg.status.source.id}`).push(msg.status);
    else if (id === 'flow-catch') list(`error ${msg.error.source.id}`).push(msg.error);
    else if (id !== 'flow-complete' && heard.listenerCount(`sink ${id}`) === 0) list(`sink ${id}`).push(msg);
    heard.emit(WATCHERS.includes(id) ? `${id} ${msg._msgid}` : `sink ${id}`, msg);
  }

  const asSinks = (all) => all.map((node) => (node.type === 'helper' ? { ...node, type: 'sink' } : node));
  running = true;
  await helper.load([sinkNode, ...modulesFor(nodes)], withWatchers(asSinks(nodes)));

  const flow = {
    node: (id) => helper.getNode(id),
    /** The library's handle behind a gige-camera node that is in use. */
    camera: (id) => helper.getNode(id).current(),
    /** All that a sink has collected. */
    messages: (id) => list(`sink ${id}`),
    /** Hands a sink's messages to `listener` instead of collecting them. */
    listen: (id, listener) => heard.on(`sink ${id}`, listener),
    /** The next `count` messages of a sink that no earlier call has taken. */
    async take(id, count) {
      const from = taken.get(id) ?? 0;
      taken.set(id, from + count);
      await until(() => flow.messages(id).length >= from + count, `${count} messages at ${id}`);
      return flow.messages(id).slice(from, from + count);
    },
    next: async (id) => (await flow.take(id, 1))[0],
    /** Resolves with the message when the node is done with it, or rejects with the `{code, message}` that a Catch node gets, and its whole message as `caught`. */
    send(id, msg = {}) {
      const _msgid = `test-${++sent}`;
      return new Promise((resolve, reject) => {
        heard.once(`flow-complete ${_msgid}`, resolve);
        heard.once(`flow-catch ${_msgid}`, (caught) =>
          reject(Object.assign(new Error(caught.error.message), caught.error, { caught })),
        );
        flow.node(id).receive({ ...msg, _msgid });
      });
    },
    statuses: (id) => list(`status ${id}`),
    /** Waits until the node's status text matches. */
    status: (id, pattern) =>
      until(() => {
        const last = flow.statuses(id).at(-1);
        return last?.text?.match(pattern) && last;
      }, `the status of ${id} to match ${pattern}`),
    /** What Catch nodes got from a node. */
    errors: (id) => list(`error ${id}`),
    error: (id) => until(() => flow.errors(id)[0], `an error from ${id}`),
    /** `type`: `full`, `flows` or `nodes`, as on the Deploy button. Only node types of the first deploy are known. */
    async redeploy(changed = nodes, type = 'full') {
      const started = once(events, 'flows:started');
      // The helper gives up after 300 ms, which a busy machine may need.
      await helper.setFlows(withWatchers(asSinks(changed)), type).catch((error) => {
        if (error.message !== 'timeout waiting event') throw error;
      });
      await started;
    },
  };
  return flow;
}

async function undeploy() {
  if (!running) return;
  running = false;
  await helper.unload();
}

module.exports = { deploy, undeploy };
