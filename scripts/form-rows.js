// Expands the <gige-row> and <gige-input> tags of an editor.html into Node-RED's form markup.

const INPUT_TAG = /<gige-input\s([^>]*?)\/>/g;
const ROW_TAG = /<gige-row\s([^>]*?)(?:\/>|>(.*?)<\/gige-row\s*>)/gs;

function parseAttributes(text) {
  return Object.fromEntries(
    [...text.matchAll(/([\w-]+)="([^"]*)"/g)].map(([, name, value]) => [name, value]),
  );
}

/** Attributes without a value are left out. An element without `content` has no end tag. */
function tag(name, attributes, content) {
  const given = Object.entries(attributes).filter(([, value]) => value);
  const start = `<${name}${given.map(([key, value]) => ` ${key}="${value}"`).join('')}>`;
  return content === undefined ? start : `${start}${content}</${name}>`;
}

/** Finds a row's texts and their i18n key, in the first section of the catalogue that has them. */
function findTexts(catalogue, name) {
  const section = Object.keys(catalogue).find((each) => catalogue[each].rows?.[name]);
  if (!section) throw new Error(`the row "${name}" needs an entry under "rows" in texts.json.`);
  return { key: `${section}.rows.${name}`, ...catalogue[section].rows[name] };
}

function optionsHtml({ key, options }) {
  // JavaScript puts numeric keys first, but the blank choice belongs at the top.
  const names = Object.keys(options).sort((a, b) => (b === 'blank') - (a === 'blank'));
  return names
    .map(
      (name) =>
        `<option value="${name === 'blank' ? '' : name}" data-i18n="${key}.options.${name}"></option>`,
    )
    .join('');
}

function inputHtml({ name, type = 'text', ...attributes }, { catalogue, idPrefix }) {
  const texts = findTexts(catalogue, name);
  const translated = ['placeholder', 'title'].filter((attribute) => texts[attribute]);
  const common = {
    id: `${idPrefix}-${name}`,
    'data-i18n': translated.map((attribute) => `[${attribute}]${texts.key}.${attribute}`).join(';'),
    ...attributes,
  };
  switch (type) {
    case 'text':
      return texts.options ? tag('select', common, optionsHtml(texts)) : tag('input', { type, ...common });
    case 'checkbox':
      return tag('input', { type, ...common });
    case 'textarea':
      return tag('textarea', common, '');
    case 'typed':
      return (
        tag('input', { type: 'text', style: 'width: 70%', ...common }) +
        tag('input', { type: 'hidden', id: `${common.id}Type` })
      );
    default:
      throw new Error(`the type of "${name}" must be text, checkbox, textarea or typed, not "${type}".`);
  }
}

function rowHtml({ icon, 'data-show': condition, ...input }, content, dialog) {
  const { key, label, unit } = findTexts(dialog.catalogue, input.name);
  if (!label) throw new Error(`the row "${input.name}" needs a "label" in texts.json.`);
  const controls = content ?? inputHtml(input, dialog);
  const labelHtml = tag(
    'label',
    { for: /<(?:input|select|textarea)\b[^>]* id="([^"]+)"/.exec(controls)?.[1] },
    (icon ? `<i class="fa fa-${icon}"></i> ` : '') + tag('span', { 'data-i18n': `${key}.label` }, ''),
  );
  const parts = input.type === 'checkbox' ? [controls, labelHtml] : [labelHtml, controls];
  if (unit) parts.push(tag('span', { class: 'gige-unit', 'data-i18n': `${key}.unit` }, ''));
  return tag('div', { class: 'form-row', 'data-show': condition }, parts.join(' '));
}

/**
 * `<gige-row name="maxRate" icon="tachometer" />` becomes a label and the input of that property.
 * `<gige-input name="maxRate" />` becomes the input alone, for use between `<gige-row>` and `</gige-row>`.
 *
 * - The texts are under `rows.<name>` in texts.json: `label`, and optionally `placeholder`, `title` and `unit`.
 *   With `options`, which maps values to texts, the input is a select. The option `blank` has the value "".
 * - `type` is `text` (the default), `checkbox`, `textarea`, or `typed` for a Node-RED typed input.
 * - `icon` is a Font Awesome 4 name. `data-show="mode=snap|stream"` or `"mode!=snap"` hides the row otherwise.
 * - Any other attribute goes to the input, such as `class="gige-short"`.
 *
 * @param {string} html
 * @param {{ catalogue: object, idPrefix: string }} dialog its texts, and what the ids of its inputs begin with
 */
function expandRows(html, dialog) {
  const expanded = html
    .replace(INPUT_TAG, (_, attributes) => inputHtml(parseAttributes(attributes), dialog))
    .replace(ROW_TAG, (_, attributes, content) => rowHtml(parseAttributes(attributes), content, dialog));
  const leftOver = /<gige-[^>]*>/.exec(expanded);
  if (leftOver) throw new Error(`${leftOver[0]} is not closed, or is neither <gige-row> nor <gige-input>.`);
  return expanded;
}

module.exports = { expandRows };
