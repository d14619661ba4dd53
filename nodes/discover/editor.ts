import type { FoundCamera } from '../../lib/gvcp/discovery/discover';
import { parseWantedIp } from '../../lib/gvcp/discovery/ip-settings';
import { SCAN_MS } from '../../lib/gvcp/discovery/scan-time';
import {
  COLOR,
  dialog,
  element,
  field,
  headingRow,
  iconButton,
  labelStyle,
  note,
  scanCameras,
  stateCell,
  taskButton,
  timeIn,
} from '../editor';
import type { Dialog, PropertyReader } from '../editor';

const COLUMNS = ['model', 'mac', 'address', 'port', 'state'];
const setsIp = (other: PropertyReader): boolean => other('action') === 'set-ip';

function rowsOf(form: Dialog, camera: FoundCamera): JQuery[] {
  const pick = iconButton('pencil', form.t('discover.pick'), () => {
    form.set('action', 'set-ip');
    form.set('address', camera.mac);
    form.set('ip', camera.suggestedIp ?? camera.ip);
  });
  const row = element('tr').append(
    [camera.model, camera.mac, camera.address, camera.interface.name].map((text) => element('td', '', text)),
    stateCell(form, camera),
    element('td').append(pick),
  );
  if (!camera.note) return [row];
  const cell = element('td').attr('colspan', COLUMNS.length + 1);
  return [row, element('tr').append(cell.append(element('div', 'gige-note', camera.note)))];
}

function addScan(form: Dialog): void {
  const list = form.find('#gige-discover-list');
  const outcome = form.find('#gige-discover-outcome');
  const scan = async (): Promise<void> => {
    note(outcome);
    list.empty();
    const cameras = await scanCameras();
    if (cameras.length === 0) return note(outcome, form.t('discover.none'), 'warning');
    const headings = [...COLUMNS.map((key) => form.t(`discover.columns.${key}`)), ''];
    element('table', 'gige-table')
      .append(headingRow(headings))
      .append(cameras.flatMap((camera) => rowsOf(form, camera)))
      .appendTo(list);
  };
  form.find('#gige-discover-tools').append(taskButton('search', form.t('discover.scanNow'), outcome, scan));
}

RED.nodes.registerType('gige-discover', {
  category: 'GigE Vision',
  color: COLOR,
  icon: 'gige-discover.svg',
  inputs: 1,
  outputs: 1,
  paletteLabel: 'gige discover',
  defaults: {
    name: field.text(),
    action: field.choice('scan', 'The action', ['scan', 'set-ip']),
    timeout: field.when(
      (other) => !setsIp(other),
      field.time(timeIn.milliseconds, field.number('', 'The scan time in ms', SCAN_MS)),
    ),
    address: field.text(),
    ip: field.when(
      setsIp,
      field.text('', (ip) => parseWantedIp({ ip })),
    ),
    gateway: field.when(
      setsIp,
      field.text('', (gateway) => parseWantedIp({ ip: 'auto', gateway })),
    ),
    persistent: field.checkbox(false, 'persistent'),
  },
  label() {
    return this.name || this._(`discover.labels.${this.action === 'set-ip' ? 'set-ip' : 'scan'}`);
  },
  labelStyle,
  oneditprepare: dialog(addScan),
});
