// Messages for gige-view, and a viewer of its stream.
const { once } = require('node:events');
const http = require('node:http');
const sharp = require('sharp');
const { until } = require('./until');

/** A message with a grey frame, which a test knows again by its `level`. */
const frameOf = (level, width = 64, height = 48) => ({
  payload: Buffer.alloc(width * height, level),
  frame: { width, height, pixelFormat: 'Mono8' },
});

/** The grey level in the middle of a JPEG. */
async function levelOf(jpeg) {
  const { data, info } = await sharp(jpeg).greyscale().raw().toBuffer({ resolveWithObject: true });
  return data[(info.height >> 1) * info.width + (info.width >> 1)];
}

/** Connects to a multipart JPEG stream. `pictures` are its parts, without repeats; `onPicture` takes them instead. */
async function watch(url, { onPicture, ...options } = {}) {
  const [response] = await once(http.get(url, { agent: false, ...options }), 'response');
  const [, boundary] = /^multipart\/x-mixed-replace; boundary=(.+)/.exec(response.headers['content-type']);
  const head = new RegExp(
    `^(?:\r\n)?--${boundary}\r\nContent-Type: image/jpeg\r\nContent-Length: (\\d+)\r\n\r\n`,
  );
  const pictures = [];
  let [rest, last] = [Buffer.alloc(0), Buffer.alloc(0)];
  response.on('data', (chunk) => {
    rest = Buffer.concat([rest, chunk]);
    for (let match; (match = head.exec(rest.toString('latin1', 0, 200)));) {
      const end = match[0].length + Number(match[1]);
      if (rest.length < end) break;
      const jpeg = rest.subarray(match[0].length, end);
      if (!jpeg.equals(last)) (onPicture ?? ((each) => pictures.push(each)))(jpeg);
      [rest, last] = [rest.subarray(end), jpeg];
    }
  });
  // A stream that is cut off counts as ended.
  response.on('error', () => {});
  let taken = 0;
  return {
    response,
    pictures,
    ended: new Promise((resolve) => response.on('close', resolve)),
    next: () => until(() => pictures.length > taken && pictures[taken++], 'the next picture'),
    close: () => response.destroy(),
  };
}

module.exports = { frameOf, levelOf, watch };
