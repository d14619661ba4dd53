const assert = require('node:assert/strict');
const { FrameQueue } = require('../../../dist/lib/camera/frames/frame-queue');
const { FrameInlet } = require('../../../dist/lib/camera/threads/stream/frame-inlet');
const { FrameSender } = require('../../../dist/lib/camera/threads/stream/frame-sender');
const { Backlog } = require('../../../dist/lib/camera/threads/stream/messages');
const { until } = require('../../support/until');

const GEOMETRY = { pixelFormat: 0x01080001, width: 1024, height: 9 };
/** With the kilobyte that each message weighs, the queue holds this many frames. */
const ROOM = 80;

describe("a camera's backlog", () => {
  let line;
  afterEach(() => [line.messages, line.notices].forEach((port) => port.close()));

  /** Both ends are on this thread, so the flow is blocked for as long as `send` runs. */
  function rig(onFrame) {
    const seen = { ids: [], lost: 0, taken: 0, mostHeld: 0, sent: [] };
    const queue = new FrameQueue({
      onFrame: ({ id }) => onFrame(seen.ids.push(Number(id))),
      onLoss: ({ counts }) => (seen.lost += counts.slowFlow),
    });
    const inlet = new FrameInlet(new Float64Array(), (message) =>
      queue.add({ ...message, take: () => (seen.taken++, message.take()) }),
    );
    const sender = new FrameSender((line = inlet.open()));
    queue.limitKilobytes = sender.limitKilobytes = 10 * ROOM;
    function send(count) {
      while (count--) {
        const pixels = new Uint8Array(9 * 1024);
        sender.send({
          kind: 'frame',
          pixels,
          id: BigInt(seen.sent.push(pixels)),
          geometry: GEOMETRY,
          unwanted: 0,
        });
        seen.mostHeld = Math.max(seen.mostHeld, line.backlog[Backlog.Held] / 10);
      }
    }
    const settled = () => until(() => seen.ids.length + seen.lost === seen.sent.length);
    return { seen, send, settled };
  }

  it('loses nothing within its bound, and enters the heap one frame at a time', async () => {
    const ahead = [];
    const { seen, send, settled } = rig((delivered) => ahead.push(seen.taken - delivered));
    send(ROOM);
    await settled();
    assert.deepEqual(ahead, Array(ROOM).fill(0));
  });

  it('leaves no garbage of the frames beyond its bound', async () => {
    const { seen, send, settled } = rig(() => {});
    send(3 * ROOM);
    assert.ok(seen.sent.every((pixels) => pixels.buffer.byteLength === 0));
    await settled();
    assert.deepEqual([seen.ids.length, seen.lost], [ROOM, 2 * ROOM]);
  });

  it('holds little more than its bound when blocks follow each other', async () => {
    const { seen, send, settled } = rig((delivered) => delivered < 10 && send(2 * ROOM));
    send(ROOM);
    await settled();
    assert.ok(seen.mostHeld <= 1.125 * ROOM + 2, `${seen.mostHeld} frames were held`);
  });

  it('is handed on after its thread has ended, and then leaves no port open', async () => {
    const { seen, send, settled } = rig(() => {});
    let isClosed = false;
    line.messages.on('close', () => (isClosed = true));
    send(ROOM);
    line.notices.close();
    await settled();
    assert.equal(seen.ids.length, ROOM);
    await until(() => isClosed);
  });

  it('gives a flow that stays slow recent frames', async () => {
    const ages = [];
    const { seen, send, settled } = rig((delivered) => {
      if (delivered > 40) return;
      ages.push(seen.sent.length - seen.ids.at(-1));
      send(ROOM / 2);
    });
    send(1);
    await settled();
    assert.ok(Math.max(...ages) <= 2 * ROOM, `frames were ${ages} old`);
  });
});
