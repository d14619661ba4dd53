// The list from which a fault is added to the node's `faults`, and the meaning of those that are there.
import { isRecord } from '../../lib/common/values';
import { FAULTS } from '../../lib/simulator/faults';
import type { Faults } from '../../lib/simulator/faults';
import type { Dialog } from '../editor';

/** Undefined while the text is no JSON object. */
function typedFaults(form: Dialog): Record<string, unknown> | undefined {
  try {
    const faults: unknown = JSON.parse(form.text('faults').trim() || '{}');
    return isRecord(faults) ? faults : undefined;
  } catch {
    return undefined;
  }
}

export function offerFaults(form: Dialog): void {
  const list = form.find('#gige-simulator-add');
  for (const name of Object.keys(FAULTS).sort()) list.append($('<option>').val(name).text(name));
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
        $('<div class="gige-note">').append(
          $('<code>').text(name),
          $('<span>').text(` ${meaning} (${takes})`),
        ),
      );
    form.find('#gige-simulator-meanings').empty().append(rows);
  });
}
