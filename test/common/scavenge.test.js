const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');

/** Notes 12 buffers from each source, whose sizes `megabytes` lists, and reports what V8 was asked to do. */
function moveIn({ megabytes, env = {}, flags = [] }) {
  const program = `
    const v8 = require('node:v8');
    const { setTimeout: sleep } = require('node:timers/promises');
    const [changed, { setFlagsFromString }] = [[], v8];
    v8.setFlagsFromString = (flag) => setFlagsFromString(flag, changed.push(flag));
    const { noteMovedIn } = require(${JSON.stringify(require.resolve('../../dist/lib/common/scavenge'))});
    const sources = [${megabytes}].map((size) => ({ byteLength: size * 2 ** 20 }));
    const [after, { setTimeout: later }] = [[], globalThis];
    let latest;
    // Records what each collection follows, if it frees the garbage that is put in its way.
    globalThis.setTimeout = (collect, ms) => {
      const megabytes = latest.byteLength / 2 ** 20;
      const young = () => v8.getHeapSpaceStatistics().find(({ space_name }) => space_name === 'new_space');
      return later(() => {
        Array.from({ length: 100 }, () => Array(100).fill(0));
        const before = young().space_used_size;
        collect();
        if (young().space_used_size < before) after.push(megabytes);
      }, ms);
    };
    (async () => {
      for (let round = 0; round < 12; round++) {
        for (const source of sources) {
          noteMovedIn(source, (latest = source));
          await sleep(2);
        }
      }
      console.log(JSON.stringify({ changed, after, leaks: 'gc' in require('node:vm').runInNewContext('this') }));
    })();`;
  return JSON.parse(execFileSync(process.execPath, [...flags, '-e', program], { env }));
}

describe('young collections', () => {
  it('come every 4 MB, and change one flag once for small frames', () => {
    const changed = ['--expose-gc', '--no-expose-gc'];
    assert.deepEqual(moveIn({ megabytes: [1] }), { changed, after: [1, 1, 1], leaks: false });
  });

  it("come once in a round of large frames, so that no camera's latest grows old", () => {
    const { after, changed } = moveIn({ megabytes: [4, 4, 4] });
    assert.equal(after.length, 11);
    assert.equal(changed.at(-1), '--concurrent-array-buffer-sweeping');
  });

  it('follow the large frames, not the JPEGs between them', () => {
    assert.deepEqual(moveIn({ megabytes: [0.5, 4] }).after, Array(11).fill(4));
  });

  it('change no flag with GIGE_KEEP_V8_FLAGS, and then need node --expose-gc', () => {
    const kept = { megabytes: [4], env: { GIGE_KEEP_V8_FLAGS: '1' } };
    assert.deepEqual(moveIn(kept), { changed: [], after: [], leaks: false });
    assert.deepEqual(moveIn({ ...kept, flags: ['--expose-gc'] }), {
      changed: [],
      after: Array(11).fill(4),
      leaks: true,
    });
  });
});
