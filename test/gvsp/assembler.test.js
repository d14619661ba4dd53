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

function rig({ extended = false, ...options } = {}) {
  const [frames, lost] = [[], []];
  let now = 0;
  const assembler = new FrameAssembler({
    packetSize: STRIDE + (extended ? 48 : 36),
    payloadBytes: 450,
    onFrame: (frame) => frames.push(frame),
    onLost: (loss) => lost.push(loss),
    ...options,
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

  it('waits out a pause in mid-frame, after asking for a few packets', () => {
    const asked = [];
    const { assembler, frames, lost, push, pass } = rig({ resend: (request) => asked.push(request) });
    const packets = packetsOf(1n, { width: 640, height: 20 });
    push(packets.slice(0, 100));
    // Cameras refuse a request for a packet that they have yet to send, each in its own way.
    pass(60_000, () => {
      const status = [0x800c, 0x8010, 0x8002, 0x8fff][asked.length - 1];
      const header = {
        status,
        format: Format.Payload,
        block: 1n,
        packet: asked.at(-1)?.first,
        extended: false,
      };
      if (status) push([encodePacket(header, [])]);
    });
    assert.equal(assembler.busy, false);
    assert.ok(asked.reduce((sum, { first, last }) => sum + last - first + 1, 0) <= 8);
    push(packets.slice(100));
    assert.deepEqual([lost, frames[0].image], [[], imageOf(1n, 640 * 20)]);
  });

  it('gets the lost tail of a frame that no other follows', () => {
    const asked = [];
    const { frames, push, pass } = rig({ resend: (request) => asked.push(request) });
    const packets = packetsOf(1n, { width: 640, height: 20 });
    push(packets.slice(0, 150));
    pass(100, () => asked.splice(0).forEach(({ first, last }) => push(packets.slice(first, last + 1))));
    assert.deepEqual(frames[0].image, imageOf(1n, 640 * 20));
  });

  it('loses a frame with an error status on any packet, even on a trailer that the next leader overtook', () => {
    for (let index = 0; index < 10; index++) {
      const { frames, lost, push, pass } = rig({ resend: () => undefined });
      const [damaged, next] = [packetsOf(1n), packetsOf(2n)];
      damaged[index].writeUInt16BE(0xc001, 0);
      push([...damaged.slice(0, -1), next[0], damaged.at(-1), ...next.slice(1)]);
      pass(2000);
      assert.deepEqual([frames.map(({ id }) => id), lost.map(({ count }) => count)], [[2n], [1]]);
    }
  });

  // Each frame is [id, ticks]. The link needs 10 ticks for one.
  // prettier-ignore
  for (const [name, blocks, lostFrames, extended = false] of [
    ['a long real gap', [[1, 100], [2, 200], [3, 300], [4, 400], [104, 10_400]], 99],
    ['a jump that took one frame time', [[1, 100], [2, 200], [3, 300], [4, 400], [12, 500]], 0],
    ['a small jump that took one frame time', [[1, 100], [2, 200], [3, 300], [4, 400], [6, 500]], 0],
    ['a burst of triggers after even ones', [[1, 100], [2, 600], [3, 1100], [4, 1600], [12, 1900]], 7],
    ['a jump that was too quick for the link', [[1, 100], [1001, 900]], 0],
    ['a gap among irregular triggers', [[1, 100], [2, 9000], [10, 9500]], 7],
    ['a long jump among triggers', [[1, 100], [2, 90_000], [3, 120_000], [404, 190_000]], 0],
    ['a long outage among triggers', [[1, 100], [2, 90_000], [3, 120_000], [404, 9e6]], 400],
    ['a restart from the upper half of the ids', [[40_000, 100], [1, 9e6]], 0],
    ['a restart of the clock too', [[500, 9000], [1, 10], [2, 20], [3, 30]], 2],
    ['64-bit ids that wrap at 16 bits', [[65_535, 100], [1, 200]], 0, true],
    ['a gap of more than 16 bits', [[1, 100], [100_002, 9e6]], 100_000, true],
  ]) {
    it(`counts ${lostFrames} frames as lost after ${name}`, () => {
      const { assembler, frames, lostCount, push, pass } = rig({ extended, leastFrameTicks: 10 });
      assembler.ids.setFreeRunning(!name.includes('triggers'));
      push(blocks.flatMap(([id, ticks]) => packetsOf(BigInt(id), { ticks: BigInt(ticks), extended })));
      pass(2000);
      assert.deepEqual([lostCount(), frames.at(-1).id], [lostFrames, BigInt(blocks.at(-1)[0])]);
    });
  }

  it('takes no leader that is resent late or twice for a restart of the ids', () => {
    const steps = fc.array(
      fc.record({ losesLeader: fc.boolean(), late: fc.array(fc.nat(5), { maxLength: 5 }) }),
      {
        minLength: 5,
        maxLength: 20,
      },
    );
    const property = fc.property(steps, fc.constantFrom(0, 2000), (frameSteps, pauseMs) => {
      const { frames, lostCount, push, pass } = rig({ resend: () => undefined });
      const leaders = [];
      for (const [index, { losesLeader, late }] of [...frameSteps, { late: [] }].entries()) {
        const [leader, ...rest] = packetsOf(BigInt(100 + index));
        push(losesLeader ? rest : [leader, ...rest]);
        pass(pauseMs);
        push(late.flatMap((back) => leaders[back] ?? []));
        leaders.unshift(leader);
      }
      pass(2000);
      assert.equal(frames.length + lostCount(), leaders.length);
    });
    fc.assert(property, { ...SEEDED, numRuns: 100 });
  });

  it('counts a block that the camera says it has dropped, although its ids have no gap', () => {
    const { lostCount, push } = rig({ extended: true });
    const second = packetsOf(2n, { extended: true });
    second[0].writeUInt16BE(0x2, 2);
    push([...packetsOf(1n, { extended: true }), ...second]);
    assert.equal(lostCount(), 1);
  });

  it('never mixes two frames that have the same id', () => {
    const { frames, lostCount, push } = rig();
    push([...packetsOf(1n, { ticks: 1n, width: 49 }).slice(0, 4), ...packetsOf(1n, { ticks: 2n })]);
    assert.deepEqual([lostCount(), frames.map(({ image }) => image)], [1, [imageOf(1n, 450)]]);
  });

  it('never fills a hole from the next frame of a camera with one id and no clock', () => {
    const { frames, lostCount, push } = rig();
    const first = packetsOf(1n, { ticks: 0n, width: 49 }).filter((_, index) => index !== 3);
    push([...first, ...packetsOf(1n, { ticks: 0n })]);
    assert.deepEqual([lostCount(), frames.map(({ image }) => image)], [1, [imageOf(1n, 450)]]);
  });

  it('gives up a frame that has a late packet of the one before, which had the same id', () => {
    const { frames, lostCount, push } = rig();
    const [first, second] = [packetsOf(1n, { ticks: 1n }), packetsOf(1n, { ticks: 2n })];
    const [late] = first.splice(7, 1);
    late[20] ^= 0xff;
    push([...first, second[0], late, ...second.slice(1)]);
    assert.deepEqual([lostCount(), frames], [2, []]);
  });

  it('asks for no packet of a frame that has the id of the one before', () => {
    const requests = [];
    const { push, pass } = rig({ resend: (request) => requests.push(request) });
    push([...packetsOf(1n, { ticks: 1n }), ...packetsOf(1n, { ticks: 2n }).toSpliced(2, 1)]);
    pass(2000);
    assert.deepEqual(requests, []);
  });

  it('takes no late packet from before a restart of the ids for a new frame', () => {
    for (const last of [4n, 20_000n]) {
      for (const index of [0, 3, 9]) {
        const { frames, lostCount, push, pass } = rig();
        const before = packetsOf(last, { ticks: 100n });
        push([...packetsOf(last - 1n, { ticks: 50n }), ...before]);
        const lostAtFirst = lostCount();
        push([...packetsOf(1n, { ticks: 200n }), before[index], ...packetsOf(2n, { ticks: 300n })]);
        pass(2000);
        assert.deepEqual([lostCount(), frames.map(({ id }) => id)], [lostAtFirst, [last - 1n, last, 1n, 2n]]);
      }
    }
  });

  it('joins multi-part packets in any order, whether offsets count from the part or the payload', () => {
    const geometry = {
      pixelFormat: MONO8,
      width: 13,
      height: 9,
      offsetX: 0,
      offsetY: 0,
      paddingX: 0,
      paddingY: 0,
    };
    const chunk = Buffer.from([1, 2, 3, 4, 0, 0, 0, 7, 0, 0, 0, 4]);
    const contents = [imageOf(1n, 117), chunk, imageOf(2n, 117)];
    const parts = [9, 10, 5].map((type, index) => ({
      type,
      bytes: contents[index].length,
      componentId: index,
      geometry,
    }));
    fc.assert(
      fc.property(fc.boolean(), fc.array(fc.nat(), { maxLength: 12 }), (fromPayload, order) => {
        const bodies = [[Format.Leader, encodeLeader({ payloadType: 10, ticks: 1n, parts })]];
        contents.forEach((data, index) => {
          const base = fromPayload ? Buffer.concat(contents.slice(0, index)).length : 0;
          for (let at = 0; at < data.length; at += STRIDE - 8) {
            const head = Buffer.from([index, 0, 0, 0, 0, 0, 0, base + at]);
            bodies.push([Format.MultiPart, Buffer.concat([head, data.subarray(at, at + STRIDE - 8)])]);
          }
        });
        bodies.push([Format.Trailer, encodeTrailer({ payloadType: 10 })]);
        const packets = bodies.map(([format, body], packet) =>
          encodePacket({ status: 0, format, block: 1n, packet, extended: true }, body),
        );
        const { frames, push } = rig({ extended: true });
        push([...order.map((index) => packets[index % packets.length]), ...packets]);
        assert.deepEqual(
          frames[0].parts.map(({ data }) => data),
          contents,
        );
        assert.deepEqual([frames[0].image, frames[0].chunks[0].id], [contents[2], 7]);
      }),
      SEEDED,
    );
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

  describe('before any frame is wanted', () => {
    function waiting(wantedFrom) {
      const [unwanted, requests] = [[], []];
      const onUnwanted = (id) => unwanted.push(id);
      const resend = (request) => requests.push(request);
      return { unwanted, requests, ...rig({ wantedFrom: () => wantedFrom, onUnwanted, resend }) };
    }

    it('counts a frame with holes without asking for them, and repairs the first that is wanted', () => {
      const { unwanted, requests, frames, lost, push, pass } = waiting(10);
      push(packetsOf(1n).toSpliced(3, 1));
      push(packetsOf(2n).slice(0, -2));
      pass(10);
      assert.deepEqual(requests, []);
      push(packetsOf(3n).toSpliced(3, 1));
      pass(3);
      assert.deepEqual(requests, [{ block: 3n, first: 3, last: 3, extended: false }]);
      push([packetsOf(3n)[3]]);
      assert.deepEqual([unwanted, lost], [[1n, 2n], []]);
      assert.deepEqual(frames[0].image, imageOf(3n, 450));
    });

    it('loses nothing and counts all traffic, wherever a filter ends', () => {
      const packets = [1n, 2n, 3n].flatMap((block) => packetsOf(block));
      for (let end = 0; end < 20; end++) {
        const { assembler, unwanted, requests, frames, lost, push, pass } = waiting(0);
        assembler.isFiltered = true;
        push(packets.slice(0, end).filter((packet) => packet[4] !== Format.Payload));
        assembler.isFiltered = false;
        push(packets.slice(end));
        pass(50);
        assert.deepEqual([...unwanted, ...frames.map(({ id }) => id), ...lost, ...requests], [1n, 2n, 3n]);
        assert.equal(unwanted.length, Math.floor((end + 8) / 10));
        for (const { id, image } of frames) assert.deepEqual(image, imageOf(id, 450));
        assert.equal(assembler.packets, packets.length);
        assert.ok(Math.abs(assembler.bytes - Buffer.concat(packets).length) < STRIDE);
      }
    });

    it('waits out a pause in a frame whose start was filtered, so that a standing belt is no stall', () => {
      const { assembler, unwanted, push, pass } = waiting(0);
      const packets = packetsOf(1n);
      pass(1);
      assembler.isFiltered = true;
      push([packets[0]]);
      assembler.isFiltered = false;
      push(packets.slice(3, 5));
      pass(5000);
      assert.deepEqual([unwanted, assembler.unfinishedSince, assembler.busy], [[], 1, false]);
      push(packets.slice(5));
      assert.deepEqual(unwanted, [1n]);
    });

    it('repairs the start of a frame whose leader came long before its trigger', () => {
      let wantedFrom = 0;
      const resend = ({ first, last }) => asked.push(...second.slice(first, last + 1));
      const { assembler, frames, push, pass } = rig({ wantedFrom: () => wantedFrom, resend });
      const [first, second, asked] = [packetsOf(1n), packetsOf(2n), []];
      push([first[0]]);
      pass(500);
      push([...first.slice(1), second[0]]);
      wantedFrom = 1000;
      assembler.isFiltered = assembler.needsDataFrom > 500;
      pass(500);
      assembler.isFiltered = false;
      pass(500);
      push(second.slice(2));
      pass(10, () => push(asked.splice(0)));
      assert.deepEqual(
        frames.map(({ image }) => image),
        [imageOf(1n, 450), imageOf(2n, 450)],
      );
    });

    it('still needs the data of a frame that is being repaired', () => {
      let wantedFrom = 0;
      const { assembler, push } = rig({ wantedFrom: () => wantedFrom });
      push(packetsOf(1n).toSpliced(3, 1));
      wantedFrom = 1000;
      assert.equal(assembler.needsDataFrom, 0);
      push([packetsOf(1n)[3]]);
      assert.equal(assembler.needsDataFrom, 1000);
    });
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
