import { GigeError } from '../../../lib/common/errors';
import { LEASE_MS } from '../../admin/replies';
import type { CameraReply } from '../../admin/replies';
import { call, mayWrite } from '../api';
import type { Dialog } from '../form/dialog';
import { resolvedProperty } from '../form/environment';
import { instanceChoice, runtimeIdOf, shownInstanceId } from '../form/subflow-instances';
import { formRow } from '../elements';
import { asText, fieldsOf, isEnv, isOn } from '../form/properties';

/** Properties of a camera that make no difference to the connection. */
const NOT_FOR_CONNECTING = ['name', 'settings'];

/** `node` and all that lies up its wires, the nearest first. */
function upstreamOf(node: EditorNode): EditorNode[] {
  // Iterating a Set includes entries added meanwhile, and visits each node once even if the wires form a loop.
  const upstream = new Set([node]);
  for (const each of upstream) {
    for (const { source } of RED.nodes.filterLinks({ target: each })) upstream.add(source);
    if (each.type !== 'link in' || !Array.isArray(each.links)) continue;
    for (const id of each.links) upstream.add(RED.nodes.node(String(id)) ?? each);
  }
  return [...upstream];
}

/** The camera of `node`: itself, the one it names, or the nearest one up its wires. */
function cameraNodeOf(node: EditorNode): EditorNode | undefined {
  if (node.type === 'gige-camera') return node;
  // A node further up may leave its camera blank, where that is optional.
  const user = upstreamOf(node).find(
    (each) => fieldsOf(each)?.camera?.type === 'gige-camera' && (each === node || each.camera),
  );
  return (user && RED.nodes.node(String(resolvedProperty(user, 'camera')))) ?? undefined;
}

/** Calls the routes of a dialog's camera, whether it is deployed or not. Creating one does not connect. */
export class CameraClient {
  private session?: { key: string; id: Promise<string> };
  private readonly renewal = window.setInterval(() => void this.renew(), LEASE_MS / 3);
  private readonly instanceListeners: (() => void)[] = [];
  private isClosed = false;
  /** The source whose stream the dialog is running. All of its pictures show that. */
  live?: string;

  constructor(private readonly dialog: Dialog) {
    const release = (): void => this.release();
    window.addEventListener('pagehide', release);
    dialog.onClose(() => {
      this.isClosed = true;
      window.removeEventListener('pagehide', release);
      clearInterval(this.renewal);
      release();
    });
    this.showInstanceChoice();
  }

  /** Calls `listener` when the user chooses another subflow instance, before the camera is released. */
  onInstanceChange(listener: () => void): void {
    this.instanceListeners.push(listener);
  }

  private showInstanceChoice(): void {
    const { node, form, t } = this.dialog;
    const choice = instanceChoice(node, () => {
      for (const listener of this.instanceListeners) listener();
      this.release();
    });
    if (!choice) return;
    const row = formRow(
      'gige-instance',
      'clone',
      t('gige.instance'),
      choice.attr('title', t('gige.instanceTip')),
    );
    form.children('.form-row').first().after(row);
  }

  node(): EditorNode | undefined {
    return cameraNodeOf(this.dialog.node);
  }

  isReadOnly(): boolean {
    const node = this.node();
    return node !== undefined && isOn(resolvedProperty(node, 'readOnly'));
  }

  /** The runtime id of the camera's config node; undefined if that was edited since the last deploy. */
  deployedId(): string | undefined {
    const node = this.node();
    if (!node || node.changed || !RED.nodes.node(node.id)) return undefined;
    const isEdited =
      node === this.dialog.node && Object.keys(connectionOf(node)).some((name) => this.dialog.isEdited(name));
    return isEdited ? undefined : runtimeIdOf(node);
  }

  /**
   * The name under which the routes know the camera: `cameraOf(RED, source)`. For a user who may write,
   * this connects to it, so call it only when the user asks for something. No setting is written.
   */
  async source(): Promise<string> {
    const node = this.node();
    if (!node || this.isClosed) throw new GigeError('GIGE_BAD_ADDRESS', this.dialog.t('gige.noCamera'));
    if (!mayWrite()) {
      const id = this.deployedId();
      if (id) return id;
      throw new GigeError('GIGE_READ_ONLY', this.dialog.t('gige.readOnlyUser'));
    }
    const request = {
      id: node.id,
      z: node.z,
      instance: shownInstanceId(node),
      properties: connectionOf(node),
    };
    const key = JSON.stringify(request);
    if (this.session?.key !== key) {
      this.release();
      const id = call<{ session: string }>('POST', 'sessions', request).then(({ session }) => session);
      this.session = { key, id };
    }
    const { session } = this;
    return session.id.catch((error: unknown) => {
      if (this.session === session) this.session = undefined;
      throw error;
    });
  }

  /** Calls the route `cameras/:source/<path>`. */
  async call<Reply>(method: 'GET' | 'POST' | 'DELETE', path: string, body?: object): Promise<Reply> {
    return call<Reply>(method, `cameras/${await this.source()}/${path}`, body);
  }

  /** Resolves once the camera has answered; rejects with the reason why it has not. */
  async connect(): Promise<CameraReply> {
    const reply = await this.call<CameraReply>('GET', 'state?wait=true');
    if (reply.state === 'connected') return reply;
    // Release the session, so that the runtime stops retrying an address that may be wrong.
    this.release();
    const { code = 'GIGE_NOT_CONNECTED', message = this.dialog.t('gige.notConnected') } = reply.error ?? {};
    throw new GigeError(code, message);
  }

  /** Writes the camera node's settings, unless they are in a variable that only the runtime can resolve. */
  async writeSettings(): Promise<void> {
    const node = this.node();
    const recipe = node ? asText(resolvedProperty(node, 'settings')).trim() : '';
    if (recipe && !isEnv(recipe)) await this.call('POST', 'write', { recipe });
  }

  release(): void {
    // If this fails, the session's lease expires.
    this.session?.id.then((id) => call('DELETE', `sessions/${id}`)).catch(() => undefined);
    this.session = this.live = undefined;
  }

  /** Renews the session's lease, or forgets a session that expired while the tab was hidden. */
  async renew(): Promise<void> {
    const { session } = this;
    if (!session) return;
    const reply = await session.id
      .then((id) => call<CameraReply>('GET', `cameras/${id}/state`))
      .catch(() => undefined);
    if (reply?.state === 'unknown' && this.session === session) this.session = undefined;
  }
}

function connectionOf(camera: EditorNode): Record<string, unknown> {
  const names = Object.keys(fieldsOf(camera)).filter((name) => !NOT_FOR_CONNECTING.includes(name));
  return Object.fromEntries(names.map((name) => [name, resolvedProperty(camera, name)]));
}

const clients = new WeakMap<Dialog, CameraClient>();

/** The dialog's one client. It releases the camera when the dialog or the browser tab closes. */
export function cameraClient(dialog: Dialog): CameraClient {
  const client = clients.get(dialog) ?? new CameraClient(dialog);
  clients.set(dialog, client);
  return client;
}
