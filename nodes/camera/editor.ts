import { asText, busy, button, cameraLink, dialog, field, LivePicture, note } from '../editor';
import type { Dialog } from '../editor';
import { addScan } from './editor-scan';

async function testConnection(form: Dialog, result: JQuery): Promise<void> {
  note(result, form.t('camera.connecting'));
  const { identity, packetSize, linkSpeed } = await cameraLink(form).connect();
  const facts = [
    form.t('camera.connected', { ...identity }),
    packetSize && form.t('camera.packets', { bytes: packetSize }),
    linkSpeed && form.t('camera.linkSpeed', { speed: linkSpeed }),
  ];
  note(result, facts.filter(Boolean).join(' '), 'good');
}

function prepare(form: Dialog): void {
  const result = form.find('#gige-camera-test');
  const picture = new LivePicture(form, form.find('#gige-camera-picture'), { gauges: true });
  const test = button('plug', form.t('camera.test'), () =>
    busy(test, result, () => testConnection(form, result)),
  );
  picture.toolbar.prepend(test.attr('id', 'gige-camera-test-button'));
  addScan(form);

  let chosen: string | undefined;
  form.watch(['address', 'simulate'], () => {
    const choice = form.text('simulate') || form.text('address');
    if (choice === chosen) return;
    chosen = choice;
    picture.clear();
    cameraLink(form).release();
    note(result);
  });
}

RED.nodes.registerType('gige-camera', {
  category: 'config',
  icon: 'gige-camera.svg',
  defaults: {
    name: field.text(),
    address: field.custom('', (value, other, node) =>
      asText(value).trim() || other('simulate') ? undefined : node._('camera.needsAddress'),
    ),
    simulate: field.choice('', 'The simulated model', ['CB-030GE', 'CM-030GE']),
    settings: field.text(''),
    readOnly: field.checkbox(false),
    packetSize: field.number('', 'The packet size', { min: 576, max: 16_384, whole: true }),
    bandwidth: field.number('', 'The bandwidth', { min: 0, max: 100_000 }),
    streamPort: field.number('', 'The stream port', { min: 0, max: 65_535, whole: true }),
    hostAddress: field.text(),
    xmlFile: field.text(),
    registerAccess: field.choice('auto', 'The register access', ['auto', 'register', 'memory']),
    swapBytes: field.checkbox(false),
    heartbeat: field.number('', 'The heartbeat', { min: 500, max: 600_000, whole: true }),
    receiver: field.choice('auto', 'The receiver', ['auto', 'recvmmsg', 'dgram']),
    queueMegabytes: field.number('', 'The frame queue', { min: 1, max: 4096 }),
  },
  label() {
    if (this.name) return this.name;
    if (this.simulate) return this._('camera.simulatedLabel', { model: this.simulate });
    return asText(this.address) || this._('camera.label');
  },
  oneditprepare: dialog(prepare),
});
