import {
  asText,
  COLOR,
  dialog,
  field,
  isEnv,
  labelStyle,
  note,
  storedProperty,
  takeFreeName,
  timeIn,
  useTabCamera,
  validOrUndefined,
} from '../editor';
import type { Dialog } from '../editor';
import { DEFAULTS, MAX_RATE, parsePath, STALE_SECONDS } from './options';

const pathOf = (value: unknown): string => asText(value).trim() || DEFAULTS.path;

/** The address of httpNodeRoot. What the editor's address has before httpAdminRoot is a reverse proxy's prefix. */
function nodeRoot(): string {
  const rootOf = (key: string): string => asText(RED.settings.get(key) ?? '').replace(/\/$/, '');
  const [editor, adminRoot] = [location.pathname.replace(/\/$/, ''), rootOf('gigeViewAdminRoot')];
  const prefix = editor.endsWith(adminRoot) ? editor.slice(0, editor.length - adminRoot.length) : '';
  return location.origin + prefix + rootOf('httpNodeRoot');
}

function showLink(form: Dialog): void {
  const text = pathOf(form.get('path'));
  const path = isEnv(text) ? undefined : validOrUndefined(() => parsePath(text));
  const url = path === undefined ? null : nodeRoot() + path;
  form
    .find('#gige-view-open')
    .attr('href', url)
    .toggleClass('disabled', url === null);
  const isDeployed = !form.node.changed && text === pathOf(form.stored('path'));
  const hint =
    url === null ? '' : isDeployed ? `${form.t('view.video')} ${url}/stream` : form.t('view.deployFirst');
  note(form.find('#gige-view-note'), hint);
}

RED.nodes.registerType('gige-view', {
  category: 'GigE Vision',
  color: COLOR,
  icon: 'gige-view.svg',
  inputs: 1,
  outputs: 0,
  paletteLabel: 'gige view',
  defaults: {
    name: field.text(),
    path: field.text(DEFAULTS.path, parsePath),
    title: field.text(),
    camera: { ...field.camera(), required: false },
    staleAfter: field.time(timeIn.seconds, field.number(DEFAULTS.staleAfter, 'The time', STALE_SECONDS)),
    maxRate: field.number(DEFAULTS.maxRate, 'The rate', MAX_RATE),
  },
  label() {
    return this.name || `${this._('view.label')} ${pathOf(storedProperty(this, 'path'))}`;
  },
  labelStyle,
  onadd() {
    useTabCamera.call(this);
    takeFreeName(this, 'path', DEFAULTS.path);
  },
  oneditprepare: dialog((form) => form.watch(['path'], () => showLink(form))),
});
