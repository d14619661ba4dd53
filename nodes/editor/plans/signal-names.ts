// The full names by which the dialogs show a camera's signals. Plans store the short ones.
import { INPUTS, OUTPUTS } from '../../../lib/signals/cross-point';
import type { Dialog } from '../form/dialog';

const SHORT_NAMES = new RegExp(`\\b(${[...INPUTS, ...OUTPUTS].join('|')})\\b`, 'g');

/** `text` with "Opto input 1" for each `optIn1`, and so on. A camera's own names, such as Line1, stay. */
export function withFullNames({ t }: Pick<Dialog, 't'>, text: string): string {
  return text.replace(SHORT_NAMES, (name) =>
    t(`gige.signals.${name.replace(/\d/, '')}`, { number: name.replace(/\D/g, '') }),
  );
}
