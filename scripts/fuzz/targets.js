// Each target damages a good input and hands it to one parser.
const assert = require('node:assert/strict');
const { zipSync } = require('fflate');
const { Settings, parseRecipe } = require('../../dist/lib/recipes');
const { sourceOf } = require('../../dist/lib/recipes/files/recipe-source');
const { genApiFile, vimbaXFile } = require('../../test/support/settings-files');
const { FeatureMap, MAX_DESCRIPTION_BYTES, parseDescription } = require('../../dist/lib/genicam');
const { IDENTITY_BYTES, decodeIdentity } = require('../../dist/lib/gvcp/bootstrap');
const { parseDescriptionUrl } = require('../../dist/lib/gvcp/description-url');
const gvcp = require('../../dist/lib/gvcp/packets');
const { FrameAssembler } = require('../../dist/lib/gvsp/assembler');
const gvsp = require('../../dist/lib/gvsp/packets');
const { parseRegions } = require('../../dist/lib/inspect/regions');
const { imageBytes } = require('../../dist/lib/image/pixel-formats');
const { parseGpioPlan } = require('../../dist/lib/signals/gpio-plan');
const { parseFireRequest, parseLevels, parsePulseRequest } = require('../../dist/lib/signals/line-requests');
const { resolvePlan } = require('../../dist/lib/signals/resolve-plan');
const { parseTriggerPlan } = require('../../dist/lib/signals/trigger-plan');
const { blankWiring } = require('../../dist/lib/signals/wiring');
const { orderWrites } = require('../../dist/lib/signals/write-order');
const { BODY, WORDS } = require('../../test/support/bench-camera');
const { MemoryPort, featuresOf, formula, xmlOf } = require('../../test/support/genicam');

const XML = xmlOf(`${BODY}
  <Converter Name="Scaled"><ToolTip>a &amp; b<!-- c --></ToolTip><pVariable Name="W">Width</pVariable><Constant Name="K">2.5</Constant>
    <FormulaTo>FROM*K</FormulaTo><FormulaFrom>TO/K+W.Max</FormulaFrom><pValue>Field</pValue></Converter>
  <StructReg><Address>0x300</Address><Length>4</Length><AccessMode>RW</AccessMode><pPort>Device</pPort>
    <StructEntry Name="Field"><LSB>4</LSB><MSB>11</MSB><Sign>Signed</Sign></StructEntry></StructReg>
  <Port Name="Chunk"><ChunkID>1</ChunkID></Port>
  <StringReg Name="ChunkText"><Address>-4</Address><Length>4</Length><pPort>Chunk</pPort></StringReg>`).replace(
  '<pFeature>Width',
  '<pFeature>Scaled</pFeature><pFeature>Field</pFeature><pFeature>ChunkText</pFeature>$&',
);
const DESCRIPTION = parseDescription(Buffer.from(XML));
const ZIP = zipSync(
  { 'a.txt': Buffer.from('a'), 'b.xml': Buffer.from(xmlOf(formula('F', '1+2'))) },
  { mtime: '2020-01-01' },
);
const FORMULA = 'A>1 && B<>0x10 ? (A<<3|~B)%7**2 : ROUND(LG(A)*2.5e1,1)/-ABS(B)+A.Max';
const SAPERA_FILE = `[Board]\nDevice Index=0\n[Acquisition Device Features]\n${genApiFile('Width\t320', 'PayloadSize\t1', 'GevSCPD\t2')}`;
const VIMBA_X_FILE = vimbaXFile([
  { name: 'Gain', value: 1.5, selectors: [['GainSelector', 'Red']] },
  { name: 'UserSetLoad', value: 1 },
]);
const RECIPE = {
  Width: 320,
  OffsetX: '0x10',
  'Gain[Red]': '1.5 dB',
  ExposureTime: '2 ms',
  'LUTValue[Blue,2]': 7,
};
const FEATURE_FILE =
  '# file\r\nGainSelector\tRed\r\nGain\t1.5\r\nLUTValue\t{LUTSelector=Red\tLUTIndex=3}\t4\r\nGainSelector\tAll\r\n';
const GPIO_PLAN = {
  clock: { source: 'pixel', divide: 1 },
  pulses: {
    pulse0: { length: 1000, start: 100, end: 500, repeat: 1, clear: 'rising' },
    pulse1: { delay: '2.5us', width: '10us', period: '25us' },
  },
  routes: { trigger0: 'pulse0', pulse0: 'optIn1', optOut1: '!pulse1' },
};
const TRIGGER_PLANS = [
  { mode: 'edge', source: 'optIn1', edge: 'falling', exposure: '2ms', delay: '1ms' },
  { mode: 'sequence', source: 'soft0', repeat: 2, steps: [{ exposure: '1ms', width: 320, offsetX: 8 }] },
  { mode: 'delayed-readout', source: 'software', readout: 'soft1' },
];
const REGIONS = [
  { name: 'holes', x: 8, y: 4, width: 20, height: 10, measure: 'blobs', min: 4, max: 4, low: 0, high: 60 },
  { measure: 'colour', colour: [10, 20, 30], max: '7.5' },
];
const COMMANDS = [
  gvcp.encodeResend({ block: 7n, first: 1, last: 9, extended: true }, 1),
  ...Object.entries({
    Event: gvcp.encodeEvent({ id: 0x9001, channel: 0, block: 1n, ticks: 2n }),
    EventData: gvcp.encodeEvent({ id: 0x9001, channel: 0, block: 1n, ticks: 2n }, Buffer.alloc(8)),
    ForceIp: Buffer.alloc(56, 1),
    Discovery: Buffer.alloc(IDENTITY_BYTES, 'A'),
  }).flatMap(([name, body]) =>
    [1, 0x11].map((flags) => gvcp.encodeCommand({ flags, code: gvcp.Command[name], id: 1, body })),
  ),
];
const GEOMETRY = {
  pixelFormat: 0x01080001,
  width: 20,
  height: 10,
  offsetX: 0,
  offsetY: 0,
  paddingX: 0,
  paddingY: 0,
};
const PAYLOAD_TYPES = [1, 4, 5, 1 | gvsp.WITH_CHUNKS];
const STRIDE = 64;

const refusal = (error) => {
  if (error.name !== 'GigeError' || error.code === 'GIGE_INTERNAL') throw error;
};

function cameraOf(description) {
  const features = new FeatureMap(description, new MemoryPort((address) => WORDS[address] ?? 0), {
    commandTimeoutMs: 1,
  });
  return { features, settings: new Settings(features, { running: false }) };
}

async function use(description) {
  const { features, settings } = cameraOf(description);
  await features.readChunks([{ id: 1, data: Buffer.alloc(8) }]);
  for (const { error } of Object.values((await settings.describe()).features)) {
    assert.doesNotMatch(error ?? '', /is not a function|of undefined|BigInt|call stack/);
  }
  for (const name of features.names()) await features.set(name, 1).catch(refusal);
  await settings.execute('UserSetLoad').catch(refusal);
  await settings.write(await settings.export());
}

/** A 20 x 10 image, followed by a chunk's tag where the type has chunks. */
function packetsOf(block, payloadType, extended) {
  const data = Buffer.concat([
    Buffer.alloc(200, Number(block)),
    gvcp.encodeWords(payloadType === 1 ? [] : [1, 200]),
  ]);
  const bodies = [
    [
      gvsp.Format.Leader,
      gvsp.encodeLeader({ payloadType, ticks: block, geometry: payloadType === 4 ? undefined : GEOMETRY }),
    ],
  ];
  for (let at = 0; at < data.length; at += STRIDE)
    bodies.push([gvsp.Format.Payload, data.subarray(at, at + STRIDE)]);
  bodies.push([
    gvsp.Format.Trailer,
    gvsp.encodeTrailer({ payloadType, lines: 10, chunkBytes: data.length, chunkLayout: 0 }),
  ]);
  return bodies.map(([format, body], packet) =>
    gvsp.encodePacket({ status: 0, format, block, packet, extended }, body),
  );
}

function assemble(random) {
  const [payloadType, extended] = [random.pick(PAYLOAD_TYPES), random.below(2) === 0];
  const assembler = new FrameAssembler({
    packetSize: STRIDE + gvsp.IP_UDP_BYTES + (extended ? gvsp.EXTENDED_HEADER_BYTES : gvsp.HEADER_BYTES),
    payloadBytes: 208,
    onFrame({ image, geometry }) {
      if (geometry)
        assert.equal(image.length, imageBytes(geometry.pixelFormat, geometry.width, geometry.height));
    },
    onLost: ({ count }) => assert.ok(count > 0),
    resend: random.below(2) ? ({ first, last }) => assert.ok(first <= last) : undefined,
  });
  let now = 0;
  const good = [1n, 2n, 3n].flatMap((block) => packetsOf(block, payloadType, extended));
  for (const packet of random.list(good, (own) => random.bytes(own ?? []))) {
    assembler.push(packet, 0, packet.length, (now += random.below(30)));
    assembler.tick(now);
  }
  assembler.flush();
}

const TARGETS = {
  xml: (random) =>
    use(parseDescription(random.below(4) ? Buffer.from(random.text(XML)) : random.bytes(Buffer.from(XML)))),
  nodes: (random) => use(parseDescription(Buffer.from(random.contents(XML)))),
  zip: (random) => parseDescription(random.bytes(ZIP)),
  formula(random) {
    const value = (name) =>
      `<Integer Name="${name}"><Value>${random.pick([0, 1, 16, -5, 2 ** 62])}</Value></Integer>`;
    const node = formula(
      'F',
      random.text(FORMULA),
      { A: 'A', B: 'B' },
      random.pick(['SwissKnife', 'IntSwissKnife']),
    );
    return featuresOf(node + value('A') + value('B')).features.get('F');
  },
  recipe(random) {
    const text = random.pick([JSON.stringify(RECIPE, null, 1), FEATURE_FILE, SAPERA_FILE, VIMBA_X_FILE]);
    const bytes = Buffer.from(text, random.pick(['utf8', 'utf16le']));
    const input = random.pick([random.text(text), random.bytes(bytes), random.value(RECIPE)]);
    const recipe = parseRecipe(input);
    return cameraOf(DESCRIPTION).settings.write(recipe, sourceOf(recipe));
  },
  url(random) {
    const { address, length } = parseDescriptionUrl(
      random.text('Local:///a.zip;0x8000;1F40?SchemaVersion=1.1.0'),
      MAX_DESCRIPTION_BYTES,
    );
    assert.ok(address >= 0 && length > 0 && length <= MAX_DESCRIPTION_BYTES);
  },
  gvcp(random) {
    const packet = random.bytes(random.pick(COMMANDS));
    const [command, ack] = [gvcp.decodeCommand(packet), gvcp.decodeAck(packet)];
    if (command) for (const decode of [gvcp.decodeResend, gvcp.decodeEvents]) decode(command);
    if (ack) for (const decode of [gvcp.decodeWords, gvcp.decodeForceIp]) decode(ack.body);
    if (ack?.body.length >= IDENTITY_BYTES) decodeIdentity(ack.body);
  },
  gvsp(random) {
    const packets = packetsOf(1n, random.pick(PAYLOAD_TYPES), false);
    gvsp.decodeLeader(random.bytes(packets[0].subarray(gvsp.HEADER_BYTES)));
    gvsp.decodeTrailer(random.bytes(packets.at(-1).subarray(gvsp.HEADER_BYTES)));
  },
  assembler: assemble,
  'trigger-plan': (random) => parseTriggerPlan(random.value(random.pick(TRIGGER_PLANS))),
  'gpio-plan'(random) {
    const input = random.below(4) ? random.value(GPIO_PLAN) : random.text(JSON.stringify(GPIO_PLAN));
    for (const { value = 0 } of orderWrites(
      blankWiring(),
      resolvePlan(parseGpioPlan(input), blankWiring()),
    )) {
      assert.equal(value, value >>> 0);
    }
  },
  regions(random) {
    const text = JSON.stringify(REGIONS);
    const bytes = Buffer.from(text, random.pick(['utf8', 'utf16le']));
    return parseRegions(random.pick([random.text(text), random.bytes(bytes), random.value(REGIONS)]));
  },
  'line-request': (random) =>
    random.pick([
      () => parseLevels(random.value({ optOut1: true, soft0: 'high' })),
      () => parsePulseRequest(random.value({ line: 'optOut1', width: '5ms', delay: '1ms' })),
      () => parseFireRequest(random.value('readout')),
    ])(),
};

module.exports = { TARGETS };
