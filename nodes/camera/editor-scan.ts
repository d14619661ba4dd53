import type { FoundCamera } from '../../lib/gvcp/discovery/discover';
import {
  button,
  call,
  element,
  headingRow,
  mayWrite,
  note,
  scanCameras,
  stateCell,
  taskButton,
} from '../editor';
import type { Dialog } from '../editor';

const SIMULATED_MODEL = 'CB-030GE';

function pickRow(cells: string[], state: JQuery, onPick: () => void): JQuery {
  const row = element('tr', 'gige-pick')
    .attr('tabindex', 0)
    .append(
      cells.map((text) => element('td', '', text)),
      state,
    )
    .on('click', onPick)
    .on('keydown', (event) => event.key === 'Enter' && event.target === row[0] && onPick());
  return row;
}

/** Adds the Scan button, the list of found cameras, and a form that gives an unreachable camera a new address. */
export function addScan(form: Dialog): void {
  const { t } = form;
  const list = element('div', 'gige-scan');
  const outcome = element('div', 'gige-note');
  const scanButton = taskButton('search', t('camera.scan.button'), outcome, scan);
  form.find('#gige-camera-address').append(scanButton.attr('id', 'gige-camera-scan-button'));
  form.find('#gige-camera-scan').append(list, outcome);

  function pick(property: 'address' | 'simulate', value: string): void {
    form.set(property, value);
    list.empty();
    note(outcome);
  }

  function fixRow(camera: FoundCamera): JQuery {
    const ip = $('<input type="text" class="gige-new-ip">').val(camera.suggestedIp ?? '');
    const persistent = $('<input type="checkbox" checked>');
    const set = taskButton('check', t('camera.scan.set'), outcome, async () => {
      const address = String(ip.val()).trim();
      const { mac, interface: host } = camera;
      await call('POST', 'set-ip', {
        mac,
        ip: address,
        mask: host.mask,
        persistent: persistent.is(':checked'),
      });
      pick('address', address);
      note(outcome, t('camera.scan.moved', { ip: address }), 'good');
    }).prop('disabled', !mayWrite());
    const controls = element('div', 'gige-toolbar').append(
      element('label', '', t('camera.scan.newAddress')).append(ip),
      element('label', '', t('camera.scan.persistent')).prepend(persistent),
      set,
    );
    const cell = element('td').attr('colspan', 4);
    return element('tr', 'gige-fix').append(cell.append(element('div', 'gige-note', camera.note), controls));
  }

  function rowsOf(camera: FoundCamera): JQuery[] {
    const model = `${camera.model}${camera.userName && ` (${camera.userName})`}`;
    const cells = [model, camera.serial, camera.address];
    const title = `${camera.vendor}, ${camera.mac}, ${camera.interface.name}`;
    const state = stateCell(form, camera);
    if (camera.reachable)
      return [pickRow(cells, state, () => pick('address', camera.address)).attr({ title })];
    const fix = fixRow(camera).hide();
    const row = pickRow(cells, state, () => void fix.toggle());
    // The click bubbles up to the row, which handles it.
    const fixButton = button('wrench', t('camera.scan.fix'), () => undefined);
    state.append(' ', fixButton.addClass('red-ui-button-small'));
    return [row.attr({ title }), fix];
  }

  async function scan(): Promise<void> {
    note(outcome);
    const cameras = await scanCameras();
    const headings = [
      'camera.scan.model',
      'camera.scan.serial',
      'camera.rows.address.label',
      'camera.scan.state',
    ];
    const simulator = [t('camera.scan.simulator'), '', t('camera.scan.builtIn')];
    list.empty().append(
      element('table', 'gige-table').append(
        headingRow(headings.map((key) => t(key))),
        cameras.flatMap(rowsOf),
        pickRow(simulator, element('td'), () => pick('simulate', SIMULATED_MODEL)),
      ),
    );
    if (cameras.length === 0) note(outcome, t('camera.scan.none'), 'warning');
  }
}
