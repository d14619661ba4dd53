// Runs Node-RED on loopback with this package and the demo flow. Its files are kept in .node-red/.
const fs = require('node:fs');
const path = require('node:path');
const { name } = require('../package.json');
const { root } = require('./sources');

const DEMO = path.join(root, 'examples', 'inspection-station.json');
const userDir = path.resolve(process.env.GIGE_USER_DIR ?? path.join(root, '.node-red'));
const port = process.env.PORT ?? '1880';

const settings = {
  uiHost: '127.0.0.1',
  flowFile: 'flows.json',
  flowFilePretty: true,
  fileWorkingDirectory: userDir,
  telemetry: { enabled: false, updateNotification: false },
  editorTheme: { tours: false },
  paletteCategories: ['subflows', 'GigE Vision'],
};

/** What the user has changed stays. */
function writeOnce(file, text) {
  if (!fs.existsSync(path.join(userDir, file))) fs.writeFileSync(path.join(userDir, file), text);
}

// Made anew each time, as the clone may have moved, or npm may have pruned it.
const link = path.join(userDir, 'node_modules', name);
fs.mkdirSync(path.dirname(link), { recursive: true });
if (fs.lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink()) fs.unlinkSync(link);
if (!fs.existsSync(link)) fs.symlinkSync(root, link, 'junction');
writeOnce('settings.js', `module.exports = ${JSON.stringify(settings, null, 2)};\n`);
writeOnce('flows.json', fs.readFileSync(DEMO));

console.log(`Editor: http://127.0.0.1:${port}/\nCamera: http://127.0.0.1:${port}/camera\n`);
// In this process, so that signals reach Node-RED's own handlers: on Windows, passing one on kills the child at once.
process.argv.splice(2, 0, '--userDir', userDir, '--port', port, '--no-telemetry');
require('node-red/red.js');
