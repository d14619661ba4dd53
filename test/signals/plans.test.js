'use strict';
const assert = require('node:assert/strict');
const { parseGpioPlan } = require('../../dist/lib/signals/gpio-plan');
const {
  actionSuggestedBy,
  parseFireRequest,
  parseLevels,
  parsePulseRequest,
} = require('../../dist/lib/signals/line-requests');
const { parseTriggerPlan } = require('../../dist/lib/signals/trigger-plan');

function refuses(parse, cases) {
  for (const [input, message] of cases) assert.throws(() => parse(input), { code: 'GIGE_BAD_PLAN', message });
}

describe('GPIO plans', () => {
  it('reads text and files as editors save them', () => {
    const text = '{"pulses": {"pulse0": {"width": "10µs"}},\r\n "routes": {"OPTOUT1": " !Pulse0"}}';
    const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le');
    const files = [
      Buffer.from(`\ufeff${text}`),
      Buffer.from(text, 'latin1'),
      utf16,
      Buffer.from(utf16).swap16(),
    ];
    for (const input of [text, `\ufeff${text}`, ...files]) {
      const { pulses, routes } = parseGpioPlan(input);
      assert.deepEqual(pulses, { pulse0: { times: { width: 10 } } });
      assert.deepEqual(routes, { optOut1: { source: 'pulse0', activeLow: true } });
    }
  });

  it('names what is wrong', () => {
    refuses(parseGpioPlan, [
      [1734567890, /must be an object/],
      ['{"routes": ', /not valid JSON/],
      [{ route: {} }, /Did you mean routes\?/],
      [{ routes: { optOut3: 'een' } }, /"optOut3" is not one of/],
      [{ routes: { optOut1: 'optoIn1' } }, /Did you mean optIn1\?/],
      [{ routes: { optOut1: 4 } }, /name of a signal, not 4/],
      [{ routes: { optOut1: 'een', optout1: 'off' } }, /names optOut1 twice/],
      [{ clock: { divide: 4097 } }, /clock.divide must be a whole number from 1 to 4096/],
      [{ pulses: { pulse0: { length: 0x100000 } } }, /pulse0.length .* to 1048575/],
      [{ pulses: { pulse0: { repeat: 256 } } }, /pulse0.repeat .* to 255/],
      [{ pulses: { pulse0: { width: '1,5ms' } } }, /comma is ambiguous/],
      [{ pulses: { pulse0: { width: '1ms', end: 5 } } }, /mixes times/],
      [{ pulses: { pulse0: { period: '1ms', rate: 5 } } }, /both a period and a rate/],
    ]);
  });
});

describe('trigger plans', () => {
  it('reads either spelling of the falling edge', () => {
    const source = { name: 'optIn1', falling: true };
    assert.deepEqual(parseTriggerPlan({ source: '!optIn1' }), { mode: 'edge', source });
    assert.deepEqual(parseTriggerPlan('{"source": "optIn1", "edge": "falling"}'), { mode: 'edge', source });
  });

  it("does not guess the code page of a step's name", () => {
    const text = '{"steps": [{"name": "größe", "exposure": "500µs"}]}';
    assert.equal(parseTriggerPlan(Buffer.from(text)).steps[0].name, 'größe');
    refuses(parseTriggerPlan, [[Buffer.from(text, 'latin1'), /Save the file as UTF-8/]]);
  });

  it('reads rates and steps', () => {
    assert.deepEqual(parseTriggerPlan({ rate: '0.05 kHz' }), {
      mode: 'edge',
      rate: 50,
      source: { name: 'internal', falling: false },
    });
    assert.deepEqual(
      parseTriggerPlan({
        steps: [
          { exposure: '1ms', roi: { x: 8, width: 64 } },
          { gain: -5, offsetY: 2 },
        ],
      }).steps,
      [
        { exposure: 1000, offsetX: 8, width: 64 },
        { gain: -5, offsetY: 2 },
      ],
    );
  });

  it('names what is wrong', () => {
    refuses(parseTriggerPlan, [
      [{}, /needs a mode/],
      [{ mode: 'pulsewidth' }, /Did you mean pulse-width\?/],
      [{ mode: 'edge', exposur: 5 }, /Did you mean exposure\?/],
      [{ mode: 'edge', steps: [{}] }, /the mode edge has no "steps"/],
      [{ mode: 'sequence' }, /needs steps/],
      [{ steps: Array(11).fill({}) }, /1 to 10 steps, not 11/],
      [{ steps: [{}, { gain: 1.5 }] }, /step 2: gain/],
      [{ source: 'internal' }, /go together/],
      [{ source: 'optIn1', rate: 5 }, /go together/],
      [{ source: '!optIn1', edge: 'rising' }, /means the falling edge/],
      [{ source: 'action', action: { groupMask: 0 } }, /matches no camera/],
    ]);
  });
});

describe('payloads of set, pulse and fire', () => {
  it('takes levels in many shapes', () => {
    const shapes = [
      { soft0: true },
      { soft0: 'high' },
      { line: 'soft0', level: 1 },
      { output: 'soft0', value: 'on' },
    ];
    for (const shape of [...shapes, '{"soft0": 1}', [{ soft0: true }], { levels: { soft0: true } }]) {
      assert.deepEqual(parseLevels(shape), { soft0: true });
    }
    for (const bare of [false, 0, 'low', 'OFF', { level: false }])
      assert.deepEqual(parseLevels(bare, 'optOut1'), { optOut1: false });
    refuses(parseLevels, [
      [true, /name the line/],
      [{}, /no level/],
      [{ soft0: 1734567890 }, /true or false/],
      [{ line: 'soft0' }, /true or false/],
    ]);
  });

  it('takes pulses in many shapes', () => {
    const pulse = { line: 'soft0', level: true, widthUs: 10_000 };
    for (const shape of [
      { line: 'soft0', width: '10ms' },
      { soft0: '10ms' },
      '{"output": "soft0", "duration": 10000}',
    ]) {
      assert.deepEqual(parsePulseRequest(shape), pulse);
    }
    assert.deepEqual(parsePulseRequest('soft0', { line: 'soft1', width: '10ms' }), pulse);
    assert.deepEqual(parsePulseRequest('10 ms', { line: 'soft0' }), pulse);
    for (const cue of [1734567890, true, 'fail', Buffer.from('{{'), { data: [], width: 656 }, undefined]) {
      assert.deepEqual(parsePulseRequest(cue, { line: 'soft0', width: '10ms' }), pulse);
    }
    refuses(parsePulseRequest, [
      [1734567890, /name the line/],
      [{ line: 'soft0', widht: 5 }, /Did you mean width\?/],
      [{ line: 'soft0', width: 0 }, /more than zero/],
    ]);
  });

  it('tells the action from the payload', () => {
    const payloads = [{ optOut1: '20ms' }, { optOut1: 'high' }, { routes: {} }, 1734567890];
    assert.deepEqual(payloads.map(actionSuggestedBy), ['pulse', 'set', 'configure', 'read']);
  });

  it('fires an exposure for any payload but a request for the readout', () => {
    for (const payload of [1734567890, undefined, null, 'go', { part: 7 }])
      assert.equal(parseFireRequest(payload), 'exposure');
    for (const payload of ['readout', { trigger: 'trigger1' }])
      assert.equal(parseFireRequest(payload), 'readout');
  });
});
