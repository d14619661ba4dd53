// Builds subflows and their instances for tests.

/** Environment variables as a flow stores them. A value is text, or `[type, value, ui]`. */
const envOf = (variables) =>
  Object.entries(variables).map(([name, given]) => {
    const [type, value, ui] = Array.isArray(given) ? given : ['str', given];
    return { name, type, value, ui };
  });

/** The subflow `id` with `nodes` in it. `input` and `outputs` name the nodes that its one input and output are wired to. */
function subflow(id, nodes, { env = {}, input = [], outputs = [] } = {}) {
  const port = (wires) => (wires.length > 0 ? [{ x: 40, y: 40, wires }] : []);
  return [
    {
      id,
      type: 'subflow',
      name: id,
      env: envOf(env),
      in: port(input.map((each) => ({ id: each }))),
      out: port(outputs.map((each) => ({ id: each, port: 0 }))),
    },
    ...nodes.map((node, index) => ({
      z: id,
      ...(node.type !== 'gige-camera' && { x: 200 + 220 * index, y: 120, wires: [] }),
      ...node,
    })),
  ];
}

/** An instance of the subflow `of`, named as its id. */
const instance = (id, of, env = {}, properties = {}) => ({
  id,
  type: `subflow:${of}`,
  name: id,
  env: envOf(env),
  ...properties,
});

module.exports = { envOf, instance, subflow };
