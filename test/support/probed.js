const path = require('node:path');
const { onTab, startNodeRed } = require('./node-red');

/** A real Node-RED that has the node type `probe`. `ask(command, arguments)` runs one of that node's commands. */
async function startProbed(nodes, nodeFlags = []) {
  const red = await startNodeRed({
    flows: onTab(nodes),
    settings: { nodesDir: path.join(__dirname, 'probe') },
    nodeFlags,
    stock: true,
  });
  red.ask = async (command, body = {}) => (await red.request('POST', `probe/${command}`, body)).body;
  return red;
}

module.exports = { startProbed };
