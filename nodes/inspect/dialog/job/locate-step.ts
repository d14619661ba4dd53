import { DEFAULT_ANGLE } from '../../../../lib/inspect/job/job';
import type { Inspection } from '../../../../lib/inspect/judge';
import { DEFAULT_MIN_SCORE } from '../../../../lib/inspect/locate/defaults';
import { element, note } from '../../../editor';
import type { Dialog, Rectangle, RectangleEvents, ShownRectangle } from '../../../editor';
import type { Viewer } from '../viewer';
import type { JobDraft } from './job-draft';
import { labelledRow, smallButton } from './widgets';
import type { Step } from './widgets';

/** The rectangle by which the part is found, how far it may be turned, and the least score. */
export class LocateStep implements Step {
  readonly root = element('div');
  readonly events: RectangleEvents = {
    onDraw: (rectangle) => this.place(rectangle),
    onChange: (_, rectangle) => this.place(rectangle),
  };
  private readonly settings = element('div');
  private readonly status = element('div', 'gige-note gige-reading').attr('id', 'gige-locate-status');
  private readonly sliders: (() => void)[] = [];
  private inspection?: Inspection;

  constructor(
    private readonly t: Dialog['t'],
    private readonly viewer: Viewer,
    private readonly draft: JobDraft,
  ) {
    const remove = smallButton('trash', t('inspect.locate.remove'), () => {
      draft.locate = undefined;
      draft.changed();
    });
    this.settings.append(
      this.slider('angle', 180, 1, (value) => `± ${value}°`),
      this.slider('min', 1, 0.01, (value) => value.toFixed(2)),
      element('div', 'gige-note', t('inspect.locate.tip')),
      element('div', 'gige-toolbar').append(
        smallButton('picture-o', t('inspect.locate.showReference'), () => this.onOpen()),
        remove,
      ),
    );
    this.root.append(element('p', '', t('inspect.locate.intro')), this.status, this.settings);
    draft.onChange(() => this.refresh());
    this.refresh();
  }

  onOpen(): void {
    if (this.draft.good[0]) this.viewer.show(this.draft.good[0]);
  }

  shapes(): { shapes: ShownRectangle[]; selected?: number } {
    const isFixed = !this.draft.isReference(this.viewer.current);
    return { shapes: this.pattern(isFixed), selected: isFixed ? undefined : 0 };
  }

  /** The rectangle as other steps show it. */
  pattern(isFixed = true): ShownRectangle[] {
    const locate = this.draft.parsedLocate;
    const label = [this.t('inspect.locate.label'), this.inspection?.pose?.score.toFixed(2)]
      .filter(Boolean)
      .join(': ');
    return locate ? [{ ...locate, kind: 'pattern', isFixed, label }] : [];
  }

  showResult(inspection: Inspection | undefined): void {
    this.inspection = inspection;
    this.refresh();
  }

  private place(rectangle: Rectangle): void {
    const { draft, viewer } = this;
    // The pattern is cut from the reference, so a rectangle on another picture would mean something else.
    if (draft.good.length > 0 && draft.isReference(viewer.current)) {
      draft.locate = {
        ...rectangle,
        angle: DEFAULT_ANGLE,
        min: DEFAULT_MIN_SCORE,
        ...draft.locate,
        ...rectangle,
      };
      draft.changed();
    } else {
      note(
        this.status,
        this.t(draft.good[0] ? 'inspect.locate.onReference' : 'inspect.locate.noReference'),
        'warning',
      );
    }
  }

  private slider(key: 'angle' | 'min', max: number, step: number, format: (value: number) => string): JQuery {
    const reading = element('span', 'gige-slider-reading');
    const input = element('input')
      .attr({ type: 'range', id: `gige-locate-${key}`, min: 0, max, step })
      .on('input', () => {
        this.draft.locate = { ...this.draft.locate, [key]: Number(input.val()) };
        this.draft.changed();
      });
    this.sliders.push(() => {
      const value = this.draft.parsedLocate?.[key] ?? 0;
      input.val(value);
      reading.text(format(value));
    });
    return labelledRow(this.t(`inspect.locate.${key}`), input, reading);
  }

  private refresh(): void {
    const { draft, status, t } = this;
    const { pose, reason, error } = this.inspection ?? {};
    this.settings.toggle(draft.locate !== undefined);
    for (const show of this.sliders) show();
    if (draft.good.length === 0) note(status, t('inspect.locate.noReference'), 'warning');
    else if (!draft.locate) note(status, t('inspect.locate.none'));
    else if (!pose) note(status, reason ?? error?.message ?? '…', reason || error ? 'error' : 'plain');
    else {
      const [x, y, angle] = [pose.x, pose.y, pose.angle].map((value) => Number(value.toFixed(1)) + 0);
      note(status, t('inspect.locate.found', { x, y, angle, score: pose.score.toFixed(2) }), 'good');
    }
  }
}
