// Lets the user choose recorded pictures: a folder on the box, or files on the computer that shows the editor.
import { messageOf } from '../../../../lib/common/errors';
import { button, call, element, iconButton, note } from '../../../editor';
import type { Dialog } from '../../../editor';
import { MAX_PICTURES, PICTURE_FILE } from '../../replies';
import type { FolderReply } from '../../replies';
import { stillOfBlob } from '../stills';
import type { Still } from '../stills';
import { smallButton } from './widgets';

/** Chosen pictures, and a few words on where they are from. */
export interface PictureSet {
  stills: Still[];
  summary: string;
  /** The path, if they are from a folder. */
  folder?: string;
}

/** Where the chooser was last, since related folders lie side by side. Blank is Node-RED's user directory. */
let lastFolder = '';

function countOf(t: Dialog['t'], count: number, isCut: boolean): string {
  return t(isCut ? 'inspect.folder.cut' : 'inspect.folder.count', { count });
}

function chooseFolder(t: Dialog['t'], parent: JQuery, onChosen: (set: PictureSet) => void): void {
  const box = element('dialog', 'gige-folder-chooser').on('close', () => box.remove());
  const close = (): void => (box[0] as HTMLDialogElement).close();
  const list = element('div', 'gige-folder-list');
  const status = element('div', 'gige-note');
  let listed: FolderReply | undefined;
  let requests = 0;

  const path = element('input')
    .attr({ type: 'text', 'aria-label': t('inspect.folder.path') })
    .on('change', () => void open(String(path.val())));
  const use = button('check', t('inspect.folder.use'), () => {
    const { folder, files, isCut } = listed!;
    const stills = files.map(({ name, path: file }) => ({ name, address: { file } }));
    onChosen({
      stills,
      folder,
      summary: `${folder.split(/[/\\]/).at(-1)}: ${countOf(t, files.length, isCut)}`,
    });
    close();
  }).attr('id', 'gige-folder-use');

  async function open(folder: string): Promise<void> {
    const request = ++requests;
    use.prop('disabled', true);
    const reply = await call<FolderReply>('POST', 'inspect/folder', { folder }).catch(messageOf);
    if (request !== requests) return;
    if (typeof reply === 'string') return note(status, reply, 'error');
    listed = reply;
    path.val((lastFolder = reply.folder));
    const entries = reply.folders.map((each) => button('folder-o', each.name, () => void open(each.path)));
    list.empty().append(entries);
    note(status, countOf(t, reply.files.length, reply.isCut), reply.isCut ? 'warning' : 'plain');
    use.prop('disabled', reply.files.length === 0);
  }

  const up = iconButton('level-up', t('inspect.folder.up'), () => void open(listed?.parent ?? ''));
  box
    .appendTo(parent)
    .append(
      element('b', '', t('inspect.folder.title')),
      element('div', 'gige-toolbar').append(
        element('span', 'gige-button-group').append(up.attr('id', 'gige-folder-up')),
        path,
      ),
      list,
      status,
      element('div', 'gige-toolbar').append(button('times', RED._('common.label.cancel'), close), use),
    );
  (box[0] as HTMLDialogElement).showModal();
  void open(lastFolder);
}

/** The two buttons that choose a set of pictures. */
export function pictureSourceButtons(t: Dialog['t'], onChosen: (set: PictureSet) => void): JQuery {
  const root = element('span', 'gige-sources');
  const input = element('input')
    .attr({ type: 'file', multiple: '', accept: 'image/png,image/jpeg,image/webp,image/tiff' })
    .hide()
    .on('change', () => {
      const files = [...((input[0] as HTMLInputElement).files ?? [])].filter(({ name }) =>
        PICTURE_FILE.test(name),
      );
      const stills = files.slice(0, MAX_PICTURES).map((file) => stillOfBlob(file.name, file));
      input.val('');
      onChosen({ stills, summary: countOf(t, stills.length, files.length > MAX_PICTURES) });
    });
  return root.append(
    smallButton('folder-open-o', t('inspect.folder.button'), () =>
      chooseFolder(t, root.closest('.gige-job'), onChosen),
    )
      .addClass('gige-choose-folder')
      .attr('title', t('inspect.folder.buttonTip')),
    smallButton('upload', t('inspect.folder.files'), () => input[0]!.click())
      .addClass('gige-choose-files')
      .attr('title', t('inspect.folder.filesTip')),
    input,
  );
}
