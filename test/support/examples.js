// The example flows in a real Node-RED, with a way to see and to send messages.
const fs = require('node:fs');
const path = require('node:path');
const { root } = require('./needs');
const { startNodeRed } = require('./node-red');
const { until } = require('./until');

const FOLDER = path.join(root, 'examples');

/** `changes` maps a node's id to properties to overwrite, or to null to delete the node. */
function example(name, changes = {}) {
  const nodes = JSON.parse(fs.readFileSync(path.join(FOLDER, `${name}.json`), 'utf8'));
  const unknown = Object.keys(changes).filter((id) => !nodes.some((node) => node.id === id));
  if (unknown.length > 0) throw new Error(`${name} has no ${unknown}`);
  return nodes.filter(({ id }) => changes[id] !== null).map((node) => ({ ...node, ...changes[node.id] }));
}

/** Debug nodes become ones that print, and each node in `inputs` gets a URL that sends it a message. */
function withProbes(nodes, inputs) {
  const z = nodes.find(({ type }) => type === 'tab').id;
  const print = ({ id, complete }) =>
    `console.log('probe ' + JSON.stringify(['${id}', ${complete === 'true' ? 'msg' : `msg.${complete}`}]));`;
  const probes = inputs.flatMap((id) => [
    { id: `post-${id}`, type: 'http in', url: `/probe/${id}`, method: 'post', wires: [[`body-${id}`]] },
    {
      id: `body-${id}`,
      type: 'function',
      func: 'return [msg.req.body, msg];',
      outputs: 2,
      wires: [[id], [`reply-${id}`]],
    },
    { id: `reply-${id}`, type: 'http response' },
  ]);
  return [...nodes, ...probes].map((node) => ({
    ...(node.wires || node.type === 'http response' ? { z, x: 1, y: 1 } : {}),
    ...node,
    ...(node.type === 'debug' && { type: 'function', func: print(node), outputs: 0 }),
  }));
}

/** How the station's plates look, for a test that runs the belt itself. */
function stationPlates() {
  const { shift, turn, code } = JSON.parse(
    example('inspection-station').find(({ id }) => id === 'station-belt').conveyor,
  );
  return { shift, turn, code };
}

/** A gige-simulator node `rig` on that camera, whose messages go to the debug node `rig-out`. */
function rigOn(camera, properties = {}) {
  return [
    { id: 'rig', type: 'gige-simulator', camera, wires: [['rig-out']], ...properties },
    { id: 'rig-out', type: 'debug', complete: 'true', wires: [] },
  ];
}

/** Call inside `describe`. Gives `run(nodes, {inputs, ...startNodeRed's options})`; all is stopped after each test. */
function useExamples() {
  const running = [];
  afterEach(() => Promise.all(running.splice(0).map((red) => red.stop())));
  return async (nodes, { inputs = [], ...options } = {}) => {
    const red = await startNodeRed({ flows: withProbes(nodes, inputs), ...options });
    running.push(red);
    const shown = new Map();
    let read = 0;
    /** All that a debug node has shown. */
    red.shown = (id) => {
      const end = red.log().lastIndexOf('\n') + 1;
      for (const [, json] of red
        .log()
        .slice(read, end)
        .matchAll(/^probe (.*)$/gm)) {
        const [from, value] = JSON.parse(json);
        shown.set(from, [...(shown.get(from) ?? []), value]);
      }
      read = end;
      return shown.get(id) ?? [];
    };
    red.wait = (check, what) =>
      until(check, what).catch((error) => {
        error.message += `\n${red.log().slice(-3000)}`;
        throw error;
      });
    /** The first value at a debug node for which `matches` holds. */
    red.shows = (id, matches = () => true) =>
      red.wait(() => red.shown(id).find(matches), `${id}: ${matches}`);
    red.send = (id, msg = {}) => red.request('POST', `probe/${id}`, msg);
    red.press = (id) => red.request('POST', `inject/${id}`);
    return red;
  };
}

module.exports = { FOLDER, example, rigOn, stationPlates, useExamples };
