import { isRecord } from '../../lib/common/values';
import { FAULTS } from '../../lib/simulator/faults';
import type { Faults } from '../../lib/simulator/faults';
import { element, option, validOrUndefined } from '../editor';
import type { Dialog } from '../editor';

/** Undefined while the text is no JSON object. */
function typedFaults(form: Dialog): Record<string, unknown> | undefined {
  const faults = validOrUndefined((): unknown => JSON.parse(form.text('faults').trim() || '{}'));
  return isRecord(faults) ? faults : undefined;
}

/** Shows the list for adding a fault to the node's `faults`, and explains those that are set. */
export function showFaultList(form: Dialog): void {
  const list = form.find('#gige-simulator-add');
  for (const name of Object.keys(FAULTS).sort()) list.append(option(name));
  list.on('change', () => {
    const name = list.val() as keyof Faults | '';
    const faults = typedFaults(form);
    list.val('');
    if (name && faults) form.set('faults', JSON.stringify({ [name]: FAULTS[name].example, ...faults }));
  });

  form.watch(['faults'], () => {
    const faults = typedFaults(form);
    list.prop('disabled', !faults);
    const rows = Object.entries(FAULTS)
      .filter(([name]) => faults && name in faults)
      .map(([name, { meaning, takes }]) =>
        element('div', 'gige-note', ` ${meaning} (${takes})`).prepend(element('code', '', name)),
      );
    form.find('#gige-simulator-meanings').empty().append(rows);
  });
}
