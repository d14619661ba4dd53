// What a test needs beyond Node.js. Where it is missing the test is skipped, with the reason printed.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const root = path.join(__dirname, '..', '..');
const corpus = path.join(root, '..', 'shared', 'corpus');
const pictures = path.join(root, '..', 'shared', 'pictures');
// Debian's modules are only seen by Debian's interpreter.
const python = '/usr/bin/python3';

function which(program) {
  return [...process.env.PATH.split(path.delimiter), '/usr/sbin', '/sbin']
    .map((folder) => path.join(folder, program))
    .find((file) => fs.existsSync(file));
}

/** The headless shell is the same engine without the windows around it, and takes much less CPU. */
const findChromium = () => which('chromium-headless-shell') ?? which('chromium');

const succeeds = (program, ...args) => spawnSync(program, args, { stdio: 'ignore' }).status === 0;

const REQUIREMENTS = {
  corpus: ["real cameras' files in ../shared/corpus", () => fs.existsSync(corpus)],
  pictures: ['real photographs in ../shared/pictures', () => fs.existsSync(pictures)],
  aravis: ["Debian's aravis-tools", () => which('arv-fake-gv-camera-0.8')],
  'aravis-python': [
    "Debian's gir1.2-aravis-0.8 and python3-gi",
    () => succeeds(python, '-c', 'import gi; gi.require_version("Aravis", "0.8")'),
  ],
  opencv: [
    "Debian's python3-opencv and python3-skimage",
    () => succeeds(python, '-c', 'import cv2, skimage'),
  ],
  tshark: ['tshark', () => which('tshark')],
  chromium: ['Chromium', findChromium],
  mosquitto: ['Mosquitto', () => which('mosquitto')],
  nftables: ['nftables', () => which('nft')],
  namespaces: ['network namespaces (unshare, ip)', () => which('ip') && succeeds('unshare', '-rn', 'true')],
  linux: ['Linux', () => process.platform === 'linux'],
  recvmmsg: ['Linux and the optional package koffi', () => process.platform === 'linux' && loads('koffi')],
  arm: [
    "Debian's qemu-user, and the ARM builds that .ci/run puts in .cache/",
    () => which('qemu-arm') && fs.existsSync(path.join(root, '.cache', 'arm', 'installed')),
  ],
  'ci-tools': [
    'the packages that .ci/run puts in .cache/',
    () => fs.existsSync(path.join(root, '.cache', 'ready')),
  ],
};

function loads(name) {
  try {
    return Boolean(require(name));
  } catch {
    return false;
  }
}

const found = new Map();

/** Call inside `describe`: skips the suite unless all of `names` are there. */
function needs(...names) {
  before(function () {
    for (const name of names) {
      const [what, isThere] = REQUIREMENTS[name];
      if (!found.has(name)) found.set(name, Boolean(isThere()));
      if (found.get(name)) continue;
      console.log(`    skipped: needs ${what}`);
      this.skip();
    }
  });
}

module.exports = { needs, which, findChromium, root, corpus, pictures, python };
