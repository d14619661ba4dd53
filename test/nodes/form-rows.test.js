const assert = require('node:assert/strict');
const { expandRows } = require('../../scripts/form-rows');

const catalogue = {
  own: {
    rows: {
      rate: { label: 'Rate', placeholder: 'no limit', unit: 'Hz' },
      depth: { label: 'Depth', options: { 8: '8 bits', blank: 'Automatic' } },
      gains: { label: 'Gains' },
      red: { title: 'Red' },
    },
  },
  shared: { rows: { thumbnail: { label: 'Thumbnail' } } },
};
const expand = (html, idPrefix = 'node-input') => expandRows(html, { catalogue, idPrefix });

describe('a form row', () => {
  it('becomes a label, an input and a unit', () => {
    assert.equal(
      expand('<gige-row name="rate" icon="film" class="gige-short" data-show="mode!=snap" />'),
      '<div class="form-row" data-show="mode!=snap"><label for="node-input-rate"><i class="fa fa-film"></i> ' +
        '<span data-i18n="own.rows.rate.label"></span></label> <input type="text" id="node-input-rate" ' +
        'data-i18n="[placeholder]own.rows.rate.placeholder" class="gige-short"> ' +
        '<span class="gige-unit" data-i18n="own.rows.rate.unit"></span></div>',
    );
  });

  it('lists its options with the blank one first', () => {
    const values = [...expand('<gige-row name="depth" />').matchAll(/<option value="(.*?)"/g)];
    assert.deepEqual(
      values.map(([, value]) => value),
      ['', '8'],
    );
  });

  it('puts a checkbox before its label, and gives a typed input its hidden type', () => {
    assert.match(
      expand('<gige-row name="thumbnail" type="checkbox" />'),
      /<input type="checkbox".*<label.*shared\.rows/,
    );
    assert.match(
      expand('<gige-row name="rate" type="typed" />', 'node-config-input'),
      /<input type="hidden" id="node-config-input-rateType">/,
    );
  });

  it('labels the first input of its own content', () => {
    const html = expand(
      '<gige-row name="gains">\n<span id="box"><gige-input name="red" /></span></gige-row>',
    );
    assert.match(
      html,
      /<label for="node-input-red">.*<span id="box"><input type="text" id="node-input-red"/s,
    );
  });

  it('names what is wrong with it', () => {
    assert.throws(() => expand('<gige-row name="speed" />'), /"speed" needs an entry under "rows"/);
    assert.throws(() => expand('<gige-row name="red" />'), /"red" needs a "label"/);
    assert.throws(() => expand('<gige-row name="rate" type="slider" />'), /not "slider"/);
    assert.throws(() => expand('<gige-row name="rate">'), /is not closed/);
  });
});
