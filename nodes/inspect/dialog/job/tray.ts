import { messageOf } from '../../../../lib/common/errors';
import { parseJob } from '../../../../lib/inspect/job/job';
import { element, note } from '../../../editor';
import type { Dialog } from '../../../editor';
import plotStyles from '../trial/plot.css';
import type { JobDraft } from './job-draft';
import stripStyles from './strip.css';
import trayStyles from './tray.css';
import { confirmThen } from './widgets';
import { Workbench } from './workbench';

/** Opens a job in a tray on top of the dialog. Only its Save button writes, and then calls `onSaved`. */
export function editJob(form: Dialog, draft: JobDraft, onSaved: (name: string) => void): void {
  const { t } = form;
  const workbench = new Workbench(form, draft);
  const problem = element('div', 'gige-note').attr('id', 'gige-save-problem');
  const name = element('input')
    .attr({ type: 'text', id: 'gige-job-name', title: draft.isOnDisk ? t('inspect.job.nameTip') : null })
    .val(draft.name)
    .on('input', () => (draft.name = String(name.val())));
  let savedName: string | undefined;

  async function save(): Promise<void> {
    const buttons = $('#gige-job-save, #gige-job-cancel').prop('disabled', true).addClass('disabled');
    // An edit that is made from now on would not be saved.
    workbench.root.prop('inert', true);
    note(problem, t('inspect.job.saving'));
    try {
      await workbench.strip.settled;
      if (parseJob(draft.file).locate && draft.good.length === 0)
        throw new Error(t('inspect.locate.noReference'));
      savedName = await draft.save();
      RED.tray.close();
    } catch (error) {
      note(problem, messageOf(error), 'error');
      workbench.root.prop('inert', false);
      buttons.prop('disabled', false).removeClass('disabled');
    }
  }

  function cancel(): void {
    const close = (): void => RED.tray.close();
    if (draft.isEdited)
      confirmThen(t('inspect.job.discard'), t('inspect.job.keep'), t('inspect.job.discardIt'), close);
    else close();
  }

  const warnOfEdits = (event: Event): void => void (draft.isEdited && event.preventDefault());
  window.addEventListener('beforeunload', warnOfEdits);
  RED.tray.show({
    title: t('inspect.job.title'),
    width: Infinity,
    focusElement: false,
    buttons: [
      { id: 'gige-job-cancel', text: RED._('common.label.cancel'), click: cancel },
      // With the class `primary` alone, a click beside the tray would press it.
      {
        id: 'gige-job-save',
        text: t('inspect.job.save'),
        class: 'primary gige-save',
        click: () => void save(),
      },
    ],
    open(tray) {
      const label = element('label', 'gige-job-name', t('inspect.job.name')).append(name);
      tray.append(element('style', '', trayStyles + stripStyles + plotStyles));
      tray.find('.red-ui-tray-toolbar').prepend(label);
      tray.find('.red-ui-tray-body').append(element('div', 'gige-job-page').append(problem, workbench.root));
    },
    close() {
      window.removeEventListener('beforeunload', warnOfEdits);
      workbench.stop();
      if (savedName !== undefined) onSaved(savedName);
    },
  });
}
