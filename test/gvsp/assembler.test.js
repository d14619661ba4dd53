const assert = require('node:assert/strict');
const fc = require('fast-check');
const { FrameAssembler } = require('../../dist/lib/gvsp/assembler');
const { encodeLeader, encodePacket, encodeTrailer, Format } = require('../../dist/lib/gvsp/packets');

const MONO8 = 0x01080001;
const STRIDE = 64;
const SEEDED = { seed: 20, numRuns: 300 };

function imageOf(block, bytes) {
  return Buffer.from(Array.from({ length: bytes }, (_, at) => (at * 7 + Number(block % 251n)) & 0xff));
}

function packetsOf(block, { width = 50, height = 9, extended = false, ticks = 1000n + block } = {}) {
  const geometry = { pixelFormat: MONO8, width, height, offsetX: 0, offsetY: 0, paddingX: 0, paddingY: 0 };
  const image = imageOf(block, width * height);
  const bodies = [[Format.Leader, encodeLeader({ payloadType: 1, ticks, geometry })]];
  for (let at = 0; at < image.length; at += STRIDE)
    bodies.push([Format.Payload, image.subarray(at, at + STRIDE)]);
  bodies.push([Format.Trailer, encodeTrailer({ payloadType: 1, lines: height })]);
  return bodies.map(([format, body], packet) =>
    encodePacket({ status: 0, format, block, packet, extended }, body),
  );
}

function rig({ extended = false, resend } = {}) {
  const [frames, lost] = [[], []];
  let now = 0;
  const assembler = new FrameAssembler({
    packetSize: STRIDE + (extended ? 48 : 36),
    payloadBytes: 450,
    onFrame: (frame) => frames.push(frame),
    onLost: (loss) => lost.push(loss),
    resend,
  });
  const push = (packets) => packets.forEach((packet) => assembler.push(packet, 0, packet.length, now));
  const pass = (ms, each = () => undefined) => {
    for (let step = 0; step < ms; step++) {
      assembler.tick(++now);
      each();
    }
  };
  const lostCount = () => lost.reduce((sum, { count }) => sum + count, 0);
  return { assembler, frames, lost, lostCount, push, pass };
}

describe('frame assembler', () => {
  it('puts a frame together from packets in any order, with doubles', () => {
    const arbitrary = fc.tuple(
      fc.boolean(),
      fc.integer({ min: 1, max: 50 }),
      fc.array(fc.nat(), { maxLength: 30 }),
    );
    fc.assert(
      fc.property(arbitrary, ([extended, width, order]) => {
        const { frames, lost, push } = rig({ extended });
        const packets = packetsOf(7n, { width, extended });
        push([...order.map((index) => packets[index % packets.length]), ...packets]);
        assert.deepEqual(lost, []);
        assert.deepEqual(
          frames.map(({ image }) => image),
          [imageOf(7n, width * 9)],
        );
      }),
      SEEDED,
    );
  });

  it('either delivers a frame exactly or counts it, whatever is lost', () => {
    fc.assert(
      fc.property(fc.uniqueArray(fc.integer({ min: 10, max: 89 }), { maxLength: 60 }), (dropped) => {
        const { frames, lostCount, push, pass } = rig();
        const blocks = Array.from({ length: 10 }, (_, index) => BigInt(((65_530 + index) % 65_535) + 1));
        const packets = blocks.flatMap((block, index) => packetsOf(block, { ticks: BigInt(index + 1) }));
        push(packets.filter((_, index) => !dropped.includes(index)));
        pass(2000);
        // A frame that lacks only its trailer is whole.
        const whole = blocks.filter(
          (_, index) => !dropped.some((at) => Math.floor(at / 10) === index && at % 10 < 9),
        );
        assert.deepEqual(
          frames.map(({ id }) => id),
          whole,
        );
        for (const { id, image } of frames) assert.deepEqual(image, imageOf(id, 450));
        assert.equal(frames.length + lostCount(), 10);
      }),
      SEEDED,
    );
  });

  it('gets every missing packet again, leaders, trailers and whole frames included', () => {
    fc.assert(
      fc.property(fc.uniqueArray(fc.integer({ min: 1, max: 38 }), { maxLength: 25 }), (dropped) => {
        const blocks = [1n, 2n, 3n, 4n].map((block) => packetsOf(block));
        const asked = [];
        const { frames, lost, push, pass } = rig({ resend: (request) => asked.push(request) });
        push(blocks.flat().filter((_, index) => !dropped.includes(index)));
        pass(500, () => {
          for (const { block, first, last } of asked.splice(0))
            push(blocks[block - 1n].slice(first, last + 1));
        });
        assert.deepEqual(lost, []);
        assert.deepEqual(
          frames.map(({ image }) => image),
          [1n, 2n, 3n, 4n].map((id) => imageOf(id, 450)),
        );
      }),
      SEEDED,
    );
  });

  it('stops asking once the camera says that the packets are gone', () => {
    const asked = [];
    const { lost, push, pass } = rig({ resend: (request) => asked.push(request) });
    push(packetsOf(1n).filter((_, index) => index !== 3));
    pass(5);
    assert.equal(asked.length, 1);
    push([
      encodePacket({ status: 0x800c, format: Format.Payload, block: 1n, packet: 3, extended: false }, []),
    ]);
    pass(2000);
    assert.equal(asked.length, 1);
    assert.match(lost[0].reason, /1 of its 8 data packets did not arrive/);
  });

  it('does not ask for most of a frame, which would add to the overload', () => {
    const asked = [];
    const { lostCount, push, pass } = rig({ resend: (request) => asked.push(request) });
    push(
      packetsOf(1n, { width: 640, height: 20 }).filter(
        (_, index, all) => index < 20 || index === all.length - 1,
      ),
    );
    pass(2000);
    assert.ok(asked.reduce((sum, { first, last }) => sum + last - first + 1, 0) <= 200);
    assert.equal(lostCount(), 1);
  });

  it('waits for the data of a leader that came long before', () => {
    const { assembler, frames, push, pass } = rig();
    const [leader, ...rest] = packetsOf(1n);
    push([leader]);
    assert.equal(assembler.busy, false);
    pass(10_000);
    push(rest);
    assert.equal(frames.length, 1);
  });

  it('follows a camera that starts counting again, and ignores a late copy of an old frame', () => {
    const { frames, lost, push } = rig();
    push([500n, 501n, 500n].flatMap((block) => packetsOf(block)));
    push(packetsOf(1n, { ticks: 9000n }));
    assert.deepEqual(
      frames.map(({ id }) => id),
      [500n, 501n, 1n],
    );
    assert.deepEqual(lost, []);
  });

  it('refuses a frame above the size limit without allocating it', () => {
    const { frames, lost, push } = rig();
    const geometry = {
      pixelFormat: MONO8,
      width: 2 ** 31,
      height: 2 ** 31,
      offsetX: 0,
      offsetY: 0,
      paddingX: 0,
      paddingY: 0,
    };
    const header = { status: 0, format: Format.Leader, block: 1n, packet: 0, extended: false };
    push([
      encodePacket(header, encodeLeader({ payloadType: 1, ticks: 1n, geometry })),
      ...packetsOf(1n).slice(1),
    ]);
    assert.deepEqual(frames, []);
    assert.match(lost[0].reason, /outside the limit of 536870912 bytes/);
  });

  it('never throws on damaged packets', () => {
    const damage = fc.array(fc.tuple(fc.nat(29), fc.nat(43), fc.nat(255)), { maxLength: 12 });
    fc.assert(
      fc.property(damage, (changes) => {
        const { assembler, frames, push, pass } = rig({ resend: () => undefined });
        const packets = [1n, 2n, 3n].flatMap((block) => packetsOf(block));
        for (const [index, at, byte] of changes) packets[index][at] = byte;
        push(packets);
        pass(20);
        assembler.flush();
        assert.ok(frames.length <= 3);
      }),
      SEEDED,
    );
  });
});
