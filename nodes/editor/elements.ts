// What all nodes and dialogs have in common to the eye. Whatever is passed here shows as text.
import { messageOf } from '../../lib/common/errors';

/** The nodes' colour on the canvas. */
export const COLOR = '#8fbfd0';

export function labelStyle(this: EditorNode): string {
  return this.name ? 'node_label_italic' : '';
}

export function element(tag: string, className = '', text = ''): JQuery {
  return $(document.createElement(tag)).addClass(className).text(text);
}

/** `icon` is a Font Awesome 4 name without its prefix. */
export function button(icon: string, text: string, onClick: () => void): JQuery {
  return element('button', 'red-ui-button gige-button')
    .attr('type', 'button')
    .append(element('i', `fa fa-${icon}`), text && element('span', '', text))
    .on('click', onClick);
}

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

/** RED.notify takes a string as markup. */
export function notify(text: string, type: 'success' | 'warning' | 'error'): void {
  RED.notify(RED.utils.sanitize(text), { type });
}
