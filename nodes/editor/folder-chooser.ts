// Lets the user choose a folder on the box that runs Node-RED.
import { messageOf } from '../../lib/common/errors';
import type { FolderReply, Verdicts } from '../inspect/replies';
import { DEFAULTS as RECORD_DEFAULTS } from '../record/properties';
import { call, mayWrite } from './api';
import { button, element, iconButton, note, option } from './elements';
import type { Dialog } from './form/dialog';
import { resolvedProperty } from './form/environment';
import { asText, isEnv } from './form/properties';

interface Choice {
  /** Where to begin, if not where the chooser was last. */
  start?: string;
  /** Given if it is the folder's pictures that are wanted: which of them to offer first from a recording. */
  verdicts?: Verdicts;
  onChosen(listed: FolderReply): void;
}

/** Where the chooser was last, since related folders lie side by side. Blank is Node-RED's user directory. */
let lastFolder = '';

/** A few words on how many pictures there are. */
export function pictureCount(t: Dialog['t'], count: number, isCut: boolean, isRecording = false): string {
  return t(`gige.folder.${isCut ? (isRecording ? 'newest' : 'cut') : 'count'}`, { count });
}

/** The folders of the flows' gige-record nodes. */
function recordingFolders(): string[] {
  const folders = RED.nodes
    .filterNodes({ type: 'gige-record' })
    .map((node) => asText(resolvedProperty(node, 'folder')).trim() || RECORD_DEFAULTS.folder);
  return [...new Set(folders)].filter((folder) => !isEnv(folder));
}

/** Opens the chooser as a modal box within `parent`. */
export function chooseFolder(t: Dialog['t'], parent: JQuery, choice: Choice): void {
  const box = element('dialog', 'gige-folder-chooser').on('close', () => box.remove());
  const close = (): void => (box[0] as HTMLDialogElement).close();
  const list = element('div', 'gige-folder-list');
  const status = element('div', 'gige-note');
  let listed: FolderReply | undefined;
  let requests = 0;

  const path = element('input')
    .attr({ type: 'text', 'aria-label': t('gige.folder.path') })
    .on('change', () => void open(String(path.val())));
  const verdicts = element('select')
    .attr({ id: 'gige-folder-verdicts', 'aria-label': t('gige.folder.verdicts') })
    .append(['all', 'pass', 'fail'].map((value) => option(value, t(`gige.folder.${value}`))))
    .val(choice.verdicts ?? 'all')
    .on('change', () => void open(listed!.folder))
    .hide();
  const use = button('check', t('gige.folder.use'), () => {
    choice.onChosen(listed!);
    close();
  }).attr('id', 'gige-folder-use');

  async function open(folder: string): Promise<void> {
    const request = ++requests;
    use.prop('disabled', true);
    const body = { folder, verdicts: verdicts.val() };
    const reply = await call<FolderReply>('POST', 'inspect/folder', body).catch(messageOf);
    if (request !== requests) return;
    if (typeof reply === 'string') return note(status, reply, 'error');
    listed = reply;
    const { folders, files, isCut, isRecording } = reply;
    path.val((lastFolder = reply.folder));
    list.empty().append(folders.map((each) => button('folder-o', each.name, () => void open(each.path))));
    use.prop('disabled', choice.verdicts !== undefined && files.length === 0);
    if (!choice.verdicts) return note(status);
    verdicts.toggle(isRecording);
    note(status, pictureCount(t, files.length, isCut, isRecording), isCut ? 'warning' : 'plain');
  }

  const up = iconButton('level-up', t('gige.folder.up'), () => void open(listed?.parent ?? ''));
  const recordings = recordingFolders().map((folder) =>
    button('film', folder, () => void open(folder)).attr('title', t('gige.folder.recording')),
  );
  box
    .appendTo(parent)
    .append(
      element('b', '', t('gige.folder.title')),
      element('div', 'gige-toolbar').append(
        element('span', 'gige-button-group').append(up.attr('id', 'gige-folder-up')),
        path,
      ),
      element('div', 'gige-toolbar gige-recordings').append(recordings),
      list,
      status,
      element('div', 'gige-toolbar').append(
        verdicts,
        button('times', RED._('common.label.cancel'), close),
        use,
      ),
    );
  (box[0] as HTMLDialogElement).showModal();
  void open(choice.start || lastFolder);
}

/** A button that fills the text field `property` with a folder. It goes beside the field, in a `.gige-inline`. */
export function folderButton(form: Dialog, property: string): JQuery {
  const choose = (): void => {
    const start = form.text(property).trim();
    chooseFolder(form.t, form.form, {
      start: isEnv(start) ? '' : start,
      onChosen: ({ folder, relative }) => form.set(property, relative ?? folder),
    });
  };
  return button('folder-open-o', form.t('gige.folder.browse'), choose)
    .addClass('gige-choose-folder')
    .prop('disabled', !mayWrite());
}
