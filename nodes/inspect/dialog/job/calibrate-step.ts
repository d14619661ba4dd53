import { messageOf } from '../../../../lib/common/errors';
import { parseCalibration, scaleFromPoints } from '../../../../lib/inspect/calibration/calibration';
import type { Calibration } from '../../../../lib/inspect/calibration/calibration';
import { element, note, taskButton } from '../../../editor';
import type { Dialog, Point, RectangleEvents } from '../../../editor';
import { drawMarks } from '../findings';
import { ask } from '../stills';
import type { Viewer } from '../viewer';
import type { JobDraft } from './job-draft';
import { labelledRow, numberInput, smallButton } from './widgets';
import type { Step } from './widgets';

/** Turns pixels into millimetres, by two points and their distance, or by a chessboard. */
export class CalibrateStep implements Step {
  readonly root = element('div');
  readonly events: RectangleEvents = { onPick: (_, point) => this.pick(point) };
  private readonly status = element('div', 'gige-note gige-reading').attr('id', 'gige-calibration');
  private readonly pointsNote = element('div', 'gige-note');
  private readonly boardNote = element('div', 'gige-note');
  private readonly length = numberInput('gige-scale-length', 10);
  private readonly columns = numberInput('gige-board-columns', 9, 1);
  private readonly rows = numberInput('gige-board-rows', 6, 1);
  private readonly square = numberInput('gige-board-square', 25);
  private readonly scaleButton: JQuery;
  private readonly removeButton: JQuery;
  private points: Point[] = [];
  private corners: Point[] = [];
  private isOpen = false;

  constructor(
    private readonly t: Dialog['t'],
    private readonly viewer: Viewer,
    private readonly draft: JobDraft,
  ) {
    const text = (key: string): string => t(`inspect.calibrate.${key}`);
    const unit = (name: string): JQuery => element('span', 'gige-caption', name);
    this.scaleButton = smallButton('check', text('setScale'), () => this.setScale()).attr(
      'id',
      'gige-set-scale',
    );
    this.removeButton = smallButton('trash', text('remove'), () => this.use(undefined));
    const find = taskButton('th', text('findBoard'), this.boardNote, () => this.findBoard())
      .addClass('red-ui-button-small')
      .attr('id', 'gige-find-board');
    this.root.append(
      element('p', '', text('intro')),
      this.status,
      this.removeButton,
      element('h4', '', text('byPoints')),
      this.pointsNote,
      labelledRow(text('length'), this.length, unit('mm')),
      this.scaleButton,
      element('h4', '', text('byBoard')),
      element('div', 'gige-note', text('boardTip')),
      labelledRow(text('corners'), this.columns, unit('×'), this.rows),
      labelledRow(text('square'), this.square, unit('mm')),
      element('div', 'gige-toolbar').append(find),
      this.boardNote,
    );
    viewer.on('picture', () => {
      if (this.corners.length === 0) return;
      this.corners = [];
      this.refresh();
    });
    this.refresh();
  }

  shapes(): { shapes: [] } {
    return { shapes: [] };
  }

  onOpen(): void {
    this.isOpen = true;
    this.refresh();
  }

  onLeave(): void {
    this.isOpen = false;
  }

  private pick(point: Point): void {
    this.viewer.freeze();
    this.points = this.points.length === 1 ? [...this.points, point] : [point];
    this.corners = [];
    this.refresh();
  }

  private setScale(): void {
    try {
      this.use(scaleFromPoints(this.points[0]!, this.points[1]!, Number(this.length.val())));
    } catch (error) {
      note(this.pointsNote, messageOf(error), 'error');
    }
  }

  private async findBoard(): Promise<void> {
    note(this.boardNote);
    this.viewer.freeze();
    const still = this.viewer.current;
    if (!still) throw new Error(this.t('inspect.strip.nothingShown'));
    const board = `${String(this.columns.val())}x${String(this.rows.val())}`;
    const request = { picture: still.address, board, square: this.square.val() };
    const found = await ask<{ calibration: Calibration; corners: Point[] }>('calibrate', request, [still]);
    this.points = [];
    this.corners = this.viewer.current === still ? found.corners : [];
    this.use(found.calibration);
  }

  private use(calibration: Calibration | undefined): void {
    this.draft.calibration = calibration;
    this.draft.changed();
    this.refresh();
  }

  private refresh(): void {
    const { points, corners, t } = this;
    const [a, b] = points;
    const pixels = a && b && Math.hypot(a.x - b.x, a.y - b.y).toFixed(1);
    note(this.pointsNote, t(`inspect.calibrate.points${points.length}`, { pixels }));
    this.scaleButton.prop('disabled', !b);
    this.removeButton.toggle(this.draft.calibration !== undefined);
    this.showCalibration();
    if (this.isOpen) drawMarks(this.viewer, [{ dots: [...points, ...corners], lines: [points] }]);
  }

  private showCalibration(): void {
    const { draft, status, t } = this;
    if (draft.calibration === undefined) return note(status, t('inspect.calibrate.none'));
    try {
      const calibration = parseCalibration(draft.calibration);
      const scale = Number(calibration.millimetresPerPixel.toPrecision(4));
      const rms = 'rms' in calibration ? calibration.rms.toFixed(2) : undefined;
      note(status, t(rms ? 'inspect.calibrate.board' : 'inspect.calibrate.scale', { scale, rms }), 'good');
    } catch (error) {
      note(status, messageOf(error), 'error');
    }
  }
}
