// Aravis's camera, as the benchmarks use it.
const { startAravisCamera } = require('../support/aravis');

const IP = '127.0.0.1';
/** The camera's own default, which Aravis keeps. */
const PACKET_SIZE = 1400;

/** A new camera for each turn, so that none finds another's settings. */
const onCamera = (use) => async () => {
  const stop = await startAravisCamera(IP);
  return use().finally(stop);
};

module.exports = { IP, PACKET_SIZE, onCamera };
