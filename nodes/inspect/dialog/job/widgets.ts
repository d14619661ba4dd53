// Small parts that the job's tray is built from.
import { button, element } from '../../../editor';
import type { RectangleEvents, ShownRectangle } from '../../../editor';

/** One tab of the tray's side pane. While it is open, it has the picture to itself. */
export interface Step {
  root: JQuery;
  events: RectangleEvents;
  /** What it draws on the picture, as it lies on the reference. */
  shapes(): { shapes: ShownRectangle[]; selected?: number };
  onOpen?(): void;
  onLeave?(): void;
}

/** A row of tabs. */
export class Tabs<Name extends string> {
  readonly root = element('div', 'gige-tabs').attr('role', 'tablist');

  constructor(
    labels: Record<Name, string>,
    private readonly onSelect: (name: Name) => void,
  ) {
    for (const [name, label] of Object.entries(labels) as [Name, string][]) {
      element('button', '', label)
        .attr({ type: 'button', role: 'tab', 'data-tab': name })
        .append(element('span', 'gige-badge'))
        .on('click', () => this.select(name))
        .appendTo(this.root);
    }
  }

  select(name: Name): void {
    for (const tab of this.root.children()) tab.ariaSelected = String(tab.dataset.tab === name);
    this.onSelect(name);
  }

  /** Puts a count or a tick after a tab's label. */
  setBadge(name: Name, text: string): void {
    this.root.find(`[data-tab=${name}] > .gige-badge`).text(text);
  }
}

/** A label, a control and what follows it, in one line. */
export function labelledRow(label: string, ...controls: JQuery[]): JQuery {
  return element('label', 'gige-step-row').append(element('span', '', label), controls);
}

/** An input for a number, whose arrows let the mouse set it. */
export function numberInput(id: string, value: number, step: number | 'any' = 'any'): JQuery {
  return element('input').attr({ type: 'number', id, min: 0, step }).val(value);
}

/** A button for the tray's close quarters. */
export function smallButton(icon: string, text: string, onClick: () => void): JQuery {
  return button(icon, text, onClick).addClass('red-ui-button-small');
}

/** Asks before `act`, which the user could regret. */
export function confirmThen(question: string, no: string, yes: string, act: () => void): void {
  const answer = (isYes: boolean) => (): void => {
    notification.close();
    if (isYes) act();
  };
  const notification = RED.notify(RED.utils.sanitize(question), {
    type: 'warning',
    modal: true,
    fixed: true,
    buttons: [
      { id: 'gige-confirm-no', text: no, click: answer(false) },
      { id: 'gige-confirm-yes', text: yes, class: 'primary', click: answer(true) },
    ],
  });
}
