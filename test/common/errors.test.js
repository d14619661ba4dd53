const assert = require('node:assert/strict');
const { about, fromErrorData, GigeError, toErrorData } = require('../../dist/lib/common/errors');

describe('a GigeError', () => {
  it('keeps its details when it is given a subject, and across threads', () => {
    const details = { status: 0x8006, setting: 'Width', owners: ['a', 'b'] };
    const error = about('left', new GigeError('GIGE_CONFLICT', 'taken.', details));
    const copy = fromErrorData(structuredClone(toErrorData(error)));
    assert.deepEqual(toErrorData(copy), { code: 'GIGE_CONFLICT', message: 'left: taken.', ...details });
  });

  it('has no key for a detail that was not given', () => {
    assert.deepEqual(Object.keys(toErrorData(new GigeError('GIGE_CLOSED', 'closed.'))), ['code', 'message']);
  });
});
