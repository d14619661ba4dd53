import type { LinkReport } from '../../lib/camera';
import type { Recipe } from '../../lib/recipes';
import { messageOf } from '../../lib/common/errors';
import { REPLAY_RATE } from '../../lib/simulator/replay/rate';
import {
  asText,
  browseFeatures,
  button,
  cameraClient,
  dialog,
  field,
  folderButton,
  isEnv,
  note,
  parseRecipe,
  taskButton,
  timeIn,
} from '../editor';
import type { Dialog } from '../editor';
import { pictureWithExposure } from './editor-exposure';
import { replayFolder } from './editor-replay';
import { addScan } from './editor-scan';

async function testConnection(form: Dialog, result: JQuery): Promise<void> {
  const client = cameraClient(form);
  note(result, form.t('camera.connecting'));
  const { identity, deployed } = await client.connect();
  if (replayFolder(form.get('replay')))
    return note(result, form.t('camera.replayReady', { ...identity }), 'good');
  const connected = form.t('camera.connected', { ...identity });
  if (deployed || client.isReadOnly()) {
    note(result, `${connected} ${deployed ? form.t('camera.deployed') : ''}`, 'good');
    return;
  }
  const { packetSize, packetSizeFrom, linkSpeed } = await client.call<LinkReport>('POST', 'link');
  if (packetSizeFrom === 'default') {
    note(result, `${connected} ${form.t('camera.noTestPacket')}`, 'warning');
    return;
  }
  const facts = [
    connected,
    form.t('camera.packets', { bytes: packetSize }),
    linkSpeed && form.t('camera.linkSpeed', { speed: linkSpeed }),
  ];
  note(result, facts.filter(Boolean).join(' '), 'good');
}

/** The recipe in the Settings field; empty for an environment variable. Throws if it is invalid. */
function recipeOf(form: Dialog): Recipe {
  const settings = form.text('settings');
  return isEnv(settings) || settings.trim() === '' ? {} : parseRecipe(settings);
}

function addFeatureButton(form: Dialog, result: JQuery): void {
  const onDone = (recipe: Recipe): void =>
    form.set('settings', Object.keys(recipe).length > 0 ? JSON.stringify(recipe, null, 1) : '');
  const browse = button('list', form.t('gige.features.button'), () => {
    try {
      browseFeatures(form, { purpose: 'recipe', picked: recipeOf(form), onDone });
    } catch (error) {
      note(result, messageOf(error), 'error');
    }
  });
  form.find('#gige-camera-settings').append(browse.attr('id', 'gige-camera-features'));
}

function prepare(form: Dialog): void {
  const result = form.find('#gige-camera-test');
  const picture = pictureWithExposure(form, form.find('#gige-camera-picture'));
  addFeatureButton(form, result);
  const test = taskButton('plug', form.t('camera.test'), result, () => testConnection(form, result));
  picture.toolbar.prepend(test.attr('id', 'gige-camera-test-button')).after(result);
  addScan(form);
  form.find('#gige-camera-replay').append(folderButton(form, 'replay'));

  let chosen: string | undefined;
  form.watch(['address', 'simulate', 'replay', 'replayRate'], () => {
    const replay = form.text('replay').trim();
    const choice = [
      form.text('simulate') || form.text('address'),
      replay,
      replay && form.text('replayRate'),
    ].join();
    if (choice === chosen) return;
    chosen = choice;
    picture.clear();
    cameraClient(form).release();
    note(result);
  });
}

RED.nodes.registerType('gige-camera', {
  category: 'config',
  icon: 'gige-camera.svg',
  defaults: {
    name: field.text(),
    address: field.custom('', (value, other, node) =>
      asText(value).trim() || other('simulate') || asText(other('replay')).trim()
        ? undefined
        : node._('camera.needsAddress'),
    ),
    simulate: field.choice('', 'The simulated model', ['CB-030GE', 'CM-030GE']),
    replay: field.text(),
    replayRate: field.when(
      (other) => Boolean(other('replay')),
      field.number('', 'The replay rate', REPLAY_RATE),
    ),
    settings: field.text('', parseRecipe),
    readOnly: field.checkbox(false),
    packetSize: field.number('', 'The packet size', { min: 220, max: 16_384, whole: true }),
    bandwidth: field.number('', 'The bandwidth', { min: 1, max: 100_000 }),
    streamPort: field.number('', 'The stream port', { min: 1, max: 65_535, whole: true }),
    hostAddress: field.text(),
    xmlFile: field.text(),
    registerAccess: field.choice('auto', 'The register access', ['auto', 'register', 'memory']),
    swapBytes: field.checkbox(false),
    heartbeat: field.time(
      timeIn.milliseconds,
      field.number('', 'The heartbeat', { min: 500, max: 600_000, whole: true }),
    ),
    receiver: field.choice('auto', 'The receiver', ['auto', 'recvmmsg', 'dgram']),
    queueMegabytes: field.number('', 'The frame queue', { min: 1, max: 4096 }),
  },
  label() {
    const folder = replayFolder(this.replay);
    // Also beside a name, so that a replay is not taken for the line's camera.
    if (folder) return this._('camera.replayLabel', { name: this.name || folder });
    if (this.name) return this.name;
    if (this.simulate) return this._('camera.simulatedLabel', { model: this.simulate });
    return asText(this.address) || this._('camera.label');
  },
  oneditprepare: dialog(prepare),
});
