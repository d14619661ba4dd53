// The elements that dialogs are built from. Every string is inserted as text, never as markup.
import { messageOf } from '../../lib/common/errors';

/** The nodes' colour on the canvas. */
export const COLOR = '#8fbfd0';

/** A node's `labelStyle`: italic if the user has named the node. */
export function labelStyle(this: EditorNode): string {
  return this.name ? 'node_label_italic' : '';
}

/** A new element with a class and a text. */
export function element(tag: string, className = '', text = ''): JQuery {
  return $(document.createElement(tag)).addClass(className).text(text);
}

/** A button with an icon and a text. `icon` is a Font Awesome 4 name without its prefix. */
export function button(icon: string, text: string, onClick: () => void): JQuery {
  return element('button', 'red-ui-button gige-button')
    .attr('type', 'button')
    .append(element('i', `fa fa-${icon}`), text && element('span', '', text))
    .on('click', onClick);
}

/** A small button with only an icon. `title` is its tooltip and its name for screen readers. */
export function iconButton(icon: string, title: string, onClick: () => void): JQuery {
  return button(icon, '', onClick).addClass('red-ui-button-small').attr({ title, 'aria-label': title });
}

/** An icon button that stays pressed until it is clicked again. */
export function toggleButton(icon: string, title: string, onToggle: (isOn: boolean) => void): JQuery {
  const toggle = iconButton(icon, title, () => {
    const isOn = toggle.attr('aria-pressed') !== 'true';
    toggle.attr('aria-pressed', String(isOn));
    onToggle(isOn);
  });
  return toggle.attr('aria-pressed', 'false');
}

/** An entry of a select or a datalist. */
export function option(value: string, label = value): JQuery {
  return element('option', '', label).val(value);
}

/** A table row of column headings. */
export function headingRow(texts: string[]): JQuery {
  return element('tr').append(texts.map((text) => element('th', '', text)));
}

/** A form row that is made while the dialog is open. One that is always there is a `<gige-row>` in editor.html. */
export function formRow(id: string, icon: string, text: string, control: JQuery): JQuery {
  const label = element('label').append(element('i', `fa fa-${icon}`), ' ', element('span', '', text));
  control.first().attr('id', id);
  return element('div', 'form-row').append(label.attr('for', id), ' ', control);
}

/** An SVG element. jQuery would write the attributes' names in lower case, which SVG does not accept. */
export function svgElement(tag: string, attributes: Record<string, string | number>, text = ''): SVGElement {
  const created = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) created.setAttribute(name, String(value));
  created.textContent = text;
  return created;
}

/** The colour of a note, a caption or a rectangle. */
export type Tone = 'plain' | 'good' | 'warning' | 'error';

/** Fills a `.gige-note`, which takes no room while it is empty. */
export function note(target: JQuery, text = '', tone: Tone = 'plain'): void {
  target.text(text).attr({ 'data-tone': tone, role: 'status' });
}

/** Runs `work` with a spinner on `trigger`; a failure goes into the note `target`. */
export function busy(trigger: JQuery, target: JQuery, work: () => Promise<unknown>): void {
  trigger.prop('disabled', true).addClass('gige-busy');
  work()
    .catch((error: unknown) => note(target, messageOf(error), 'error'))
    .finally(() => trigger.prop('disabled', false).removeClass('gige-busy'));
}

/** A button that shows a spinner while `work` runs, and its error in the note `target`. */
export function taskButton(icon: string, text: string, target: JQuery, work: () => Promise<unknown>): JQuery {
  const trigger = button(icon, text, () => busy(trigger, target, work));
  return trigger;
}

/** Shows a notification. The text is escaped, because RED.notify treats it as markup. */
export function notify(text: string, type: 'success' | 'warning' | 'error'): void {
  RED.notify(RED.utils.sanitize(text), { type });
}
