// Lets the user choose recorded pictures: a folder on the box, or files on the computer that shows the editor.
import { chooseFolder, element, pictureCount } from '../../../editor';
import type { Dialog } from '../../../editor';
import { MAX_PICTURES, PICTURE_FILE } from '../../replies';
import type { FolderReply, Verdicts } from '../../replies';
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

function setOf(t: Dialog['t'], { folder, files, isCut, isRecording }: FolderReply): PictureSet {
  const stills = files.map(({ name, path: file }) => ({ name, address: { file } }));
  const count = pictureCount(t, files.length, isCut, isRecording);
  return { stills, folder, summary: `${folder.split(/[/\\]/).at(-1)}: ${count}` };
}

/** The two buttons that choose a set of pictures. A recording is offered with `verdicts` first. */
export function pictureSourceButtons(
  t: Dialog['t'],
  verdicts: Verdicts,
  onChosen: (set: PictureSet) => void,
): JQuery {
  const root = element('span', 'gige-sources');
  const input = element('input')
    .attr({ type: 'file', multiple: '', accept: 'image/png,image/jpeg,image/webp,image/tiff,image/bmp' })
    .hide()
    .on('change', () => {
      const files = [...((input[0] as HTMLInputElement).files ?? [])].filter(({ name }) =>
        PICTURE_FILE.test(name),
      );
      const stills = files.slice(0, MAX_PICTURES).map((file) => stillOfBlob(file.name, file));
      input.val('');
      onChosen({ stills, summary: pictureCount(t, stills.length, files.length > MAX_PICTURES) });
    });
  return root.append(
    smallButton('folder-open-o', t('inspect.folder.button'), () =>
      chooseFolder(t, root.closest('.gige-job'), {
        verdicts,
        onChosen: (listed) => onChosen(setOf(t, listed)),
      }),
    )
      .addClass('gige-choose-folder')
      .attr('title', t('inspect.folder.buttonTip')),
    smallButton('upload', t('inspect.folder.files'), () => input[0]!.click())
      .addClass('gige-choose-files')
      .attr('title', t('inspect.folder.filesTip')),
    input,
  );
}
