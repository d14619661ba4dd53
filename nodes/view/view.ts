// gige-view: the operator's page, and live video as multipart JPEG.
import type { Node, NodeAPI, NodeDef } from 'node-red';
import { messageOf } from '../../lib/common/errors';
import { isBlank, numberIn } from '../../lib/common/values';
import { afterFlowStart, copyError, onInput, refuseToRun } from '../shared/input';
import { withDefaults } from '../shared/properties';
import { NodeStatus } from '../shared/status';
import { useCamera } from '../shared/use-camera';
import { Display } from './display';
import { Encoder } from './encoder';
import { History } from './history';
import { textOf } from './messages';
import { mount } from './mount';
import { DEFAULTS, MAX_RATE, parsePath, STALE_SECONDS } from './options';
import { Viewers } from './viewers';

interface ViewConfig extends NodeDef {
  camera?: string;
}

function followCamera(RED: NodeAPI, node: Node, config: ViewConfig, display: Display): void {
  const access = useCamera(RED, node, config);
  access.onStatus(({ state, error }) => {
    const info = access.opened?.info;
    display.takeCamera({
      state: state === 'closed' ? 'offline' : state,
      name: info && textOf(`${info.model} at ${info.address}`),
      error: textOf(error?.message),
    });
  });
}

function run(RED: NodeAPI, node: Node, config: ViewConfig, history: History): void {
  const properties = withDefaults(config, DEFAULTS);
  const path = parsePath(properties.path);
  const staleMs = 1000 * numberIn('The time until a verdict is old', properties.staleAfter, STALE_SECONDS);
  const status = NodeStatus.of(node);
  let reported = '';
  const encoder = new Encoder(numberIn('The rate', properties.maxRate, MAX_RATE), (error) => {
    status.fail(error);
    // The next frames are likely to fail alike.
    if (messageOf(error) !== reported) node.error(copyError(error), {});
    reported = messageOf(error);
  });
  const display = new Display({ title: textOf(properties.title) ?? '', staleMs }, history);
  const viewers = new Viewers(display, encoder);

  mount(RED, node, path, viewers);
  node.on('close', (done: () => void) => {
    viewers
      .close()
      .then(() => encoder.close())
      .then(done, done);
  });
  if (!isBlank(config.camera)) followCamera(RED, node, config, display);
  afterFlowStart(node, () => status.show(path || '/'));
  onInput(node, (msg) => display.take(msg));
}

function register(RED: NodeAPI): void {
  const histories = new Map<string, History>();
  function ViewNode(this: Node, config: ViewConfig): void {
    RED.nodes.createNode(this, config);
    const history = histories.get(this.id) ?? new History();
    histories.set(this.id, history);
    this.on('close', (isRemoved: boolean, done: () => void) => {
      if (isRemoved) histories.delete(this.id);
      done();
    });
    try {
      run(RED, this, config, history);
    } catch (error) {
      refuseToRun(this, error);
    }
  }
  // The dialog's link needs httpAdminRoot, which Node-RED does not tell the editor.
  const value = RED.settings.httpAdminRoot;
  // node-red-node-test-helper has no editor, and warns of any setting.
  const options = value ? { settings: { gigeViewAdminRoot: { value, exportable: true } } } : undefined;
  RED.nodes.registerType('gige-view', ViewNode, options);
}

export = register;
