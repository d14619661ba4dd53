// Pictures that could take much memory. memory.test.js runs each case in a process of its own.
const { readFileSync } = require('node:fs');
const { crc32, deflateSync } = require('node:zlib');
const { acquireImageWorker, Inspector } = require('../../dist/lib');

const LARGEST_SENSOR = [14_192, 10_640];

/** A black PNG, made without holding its picture in memory that counts: untouched zeros are not resident. */
function blackPng(width, height, { bits = 8, colourType = 0 } = {}) {
  const chunk = (type, data) => {
    const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
    bytes.writeUInt32BE(data.length);
    bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
    return bytes;
  };
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, bits, colourType, 0, 0, 0]);
  header.writeUInt32BE(width);
  header.writeUInt32BE(height, 4);
  return Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', header),
    ...(colourType === 3 ? [chunk('PLTE', Buffer.from([0, 0, 9]))] : []),
    chunk('IDAT', deflateSync(Buffer.alloc((1 + Math.ceil((width * bits) / 8)) * height))),
    chunk('IEND', Buffer.alloc(0)),
  ]);
}

const frame = (width, height, pixelFormat = 'BayerRG8') => ({
  pixels: Buffer.alloc(width * height, 100),
  width,
  height,
  pixelFormat,
});

async function inspect(subject, regions = [{}], annotate = 'never') {
  const { error, regions: results } = (await new Inspector().inspect(subject, regions, annotate)).inspection;
  if (error) throw error;
  return Object.values(results).map(({ value }) => value);
}

async function sizeOf(method, picture, options) {
  const { width, height } = await acquireImageWorker()[method](picture, options);
  return [width, height];
}

const CASES = {
  'a tiny PNG of 250 megapixels': () => inspect(blackPng(15_800, 15_800, { bits: 1 })),
  'a tiny palette PNG of 100 megapixels': () => inspect(blackPng(10_000, 10_000, { bits: 1, colourType: 3 })),
  'a PNG that is too wide': () => inspect(blackPng(70_000, 2000, { bits: 1 })),
  'a line, turned': () => sizeOf('develop', frame(65_535, 1), { rotate: 3 }),
  'a line, turned and made small': () =>
    sizeOf('develop', frame(65_535, 1), { rotate: 3, resize: { width: 100 } }),
  'the thumbnail of a turned line': () => sizeOf('preview', frame(65_535, 1), { rotate: 45 }),
  'a few pixels, enlarged': () => sizeOf('develop', frame(2, 2), { resize: { width: 15_000 } }),
  'a column, stretched into a row': () =>
    sizeOf('develop', frame(1, 65_535), { resize: { width: 65_535, height: 1 } }),
  'a row, stretched into a column': () =>
    sizeOf('develop', frame(65_535, 1), { resize: { width: 1, height: 65_535 } }),
  'a grey PNG of the largest sensor': () => inspect(blackPng(...LARGEST_SENSOR)),
  'a frame of the largest sensor, judged': () =>
    inspect(frame(...LARGEST_SENSOR, 'Mono8'), [{ measure: 'colour', colour: '#646464' }, {}]),
  'a frame of the largest sensor, developed': () =>
    sizeOf('develop', frame(...LARGEST_SENSOR), { method: 'bilinear' }),
  'a large frame, annotated': () => inspect(frame(6000, 5000, 'Mono8'), [{}], 'always'),
  'a large grey patch': () =>
    acquireImageWorker().greyGains(frame(6000, 5000), { width: 6000, height: 5000 }),
  '256 large regions, taught': async () => {
    const regions = Array.from({ length: 256 }, (_, x) => ({ x, measure: 'difference' }));
    return (await new Inspector().teach(frame(1600, 1200, 'Mono8'), regions)).length;
  },
  'frames of ever new sizes': async () => {
    const [worker, { pixels }] = [acquireImageWorker(), frame(4000, 4000)];
    for (let height = 40; height <= 4000; height += 40) {
      const picture = {
        pixels: pixels.subarray(0, 4000 * height),
        width: 4000,
        height,
        pixelFormat: 'Mono8',
      };
      await worker.develop(picture, { crop: { width: 8, height: 8 } });
    }
    return 'done';
  },
};

const [name, capMegabytes] = process.argv.slice(2);

/** On Linux, maxRSS starts at the size of the parent process, so the peak is read from /proc instead. */
function peakMegabytes() {
  if (process.platform !== 'linux') return Math.round(process.resourceUsage().maxRSS / 1024);
  const [, kilobytes] = /^VmHWM:\s*(\d+)/m.exec(readFileSync('/proc/self/status', 'utf8'));
  return Math.round(kilobytes / 1024);
}

function report(result) {
  process.stdout.write(JSON.stringify({ result, megabytes: peakMegabytes() }), () => process.exit());
}

setInterval(() => {
  if (peakMegabytes() <= Number(capMegabytes)) return;
  console.error(`${peakMegabytes()} MB is above the cap of ${capMegabytes} MB`);
  process.kill(process.pid, 'SIGKILL');
}, 20);
CASES[name]().then(report, ({ code }) => report(code));
