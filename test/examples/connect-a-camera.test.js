const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const sharp = require('sharp');
const { startGige, useFolder } = require('../support/gige');
const { describeInNamespace } = require('../support/namespace');
const { root } = require('../support/needs');
const { addCamera } = require('../support/remote-simulator');
const { clearNetwork, ip } = require('../support/veth');

describeInNamespace('the how-to for connecting a camera', __filename, [], () => {
  const page = fs.readFileSync(path.join(root, 'docs', 'how-to', 'connect-a-camera.md'), 'utf8');
  const inFolder = useFolder();
  afterEach(clearNetwork);

  // Its sysctl is not run, because net.core.rmem_max would change for the whole machine.
  it('leads from a camera with a link-local address to a saved image', async () => {
    await addCamera({ name: 'eth1', far: '169.254.1.7/16' }, { mac: '00:0c:df:04:12:34' });
    ip(/sudo ip (.*)/.exec(page)[1]);
    for (const [line, words] of page.matchAll(/^ *gige (.*)/gm)) {
      const { code, stdout, stderr } = await startGige(words.split(' '), { cwd: inFolder() }).ended;
      // The doctor may find the socket buffer too small, or a busy machine losing packets.
      if (words.startsWith('doctor')) assert.match(stdout, /ok +control/);
      else assert.equal(code, 0, `${line}\n${stderr}`);
    }
    const { width, height } = await sharp(inFolder('first.png')).metadata();
    assert.deepEqual([width, height], [656, 494]);
  });
});
