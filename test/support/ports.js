// Ports that a test must name before something binds them, or must find free again afterwards.
const { createSocket } = require('node:dgram');
const { once } = require('node:events');
const { createServer } = require('node:net');

const IP = '127.0.0.1';
/** Below the ports that a system gives to a socket that asks for any, which could take one in the meantime. */
const [FIRST, COUNT] = [20_000, 5000];

/** Undefined if the port is taken. */
async function listening(socket) {
  try {
    await once(socket, 'listening');
    return socket;
  } catch (error) {
    socket.close();
    if (error.code !== 'EADDRINUSE') throw error;
  }
}

const bindUdp = (port) => listening(createSocket('udp4').bind(port, IP));
const bindTcp = (port) => listening(createServer().listen(port, IP));

async function isFree(port) {
  const sockets = await Promise.all([bindUdp(port), bindTcp(port)]);
  await Promise.all(sockets.map((socket) => socket && once(socket.close(), 'close')));
  return sockets.every(Boolean);
}

/** A port that is free for UDP and TCP, and that no other test process is given while this one lives. */
async function freePort() {
  for (let port = FIRST; port < FIRST + COUNT; port++) {
    // To hold its twin is to claim it.
    const claim = await bindUdp(port + COUNT);
    if (claim?.unref() && (await isFree(port))) return port;
  }
  throw new Error(`no port from ${FIRST} to ${FIRST + COUNT - 1} is free`);
}

module.exports = { freePort };
