import type { Preview } from '../../admin/replies';
import type { Dialog } from '../form/dialog';
import { element } from '../elements';

/** A warning is shown when this share of the pixels is clipped. */
const CLIPPED_SHARE = 0.01;

/** The histogram and the focus bar under a live picture. */
export class Gauges {
  readonly root = element('div', 'gige-gauges');
  private readonly histogram = $('<svg class="gige-histogram" preserveAspectRatio="none"><path/></svg>');
  private readonly exposure = element('div', 'gige-caption');
  private readonly bar = element('div');
  private readonly focus = element('div', 'gige-caption gige-focus');
  /** The focus value depends on the scene, so it is shown relative to the best so far. */
  private best = 0;

  constructor(private readonly t: Dialog['t']) {
    const meter = element('div', 'gige-meter')
      .attr('title', t('gige.picture.focusTip'))
      .append(this.bar)
      .on('click', () => (this.best = 0));
    this.root.append(
      element('div').append(this.histogram, this.exposure),
      element('div').append(meter, this.focus),
    );
  }

  clear(): void {
    this.best = 0;
    this.root.hide();
  }

  show({ histogram, focus }: Preview): void {
    const total = histogram.reduce((sum, count) => sum + count, 0) || 1;
    const peak = Math.max(1, ...histogram);
    // The square root keeps small counts visible beside the peak of a plain background.
    const steps = histogram.map((count) => `V${(1 - Math.sqrt(count / peak)).toFixed(3)}h1`);
    this.histogram[0]?.setAttribute('viewBox', `0 0 ${histogram.length} 1`);
    this.histogram.find('path').attr('d', `M0 1${steps.join('')}V1z`);
    const mean = histogram.reduce((sum, count, level) => sum + count * level, 0) / total;
    const clipped = (histogram.at(-1) ?? 0) / total;
    const isClipped = clipped >= CLIPPED_SHARE;
    this.exposure.attr('data-tone', isClipped ? 'warning' : 'plain').text(
      this.t(isClipped ? 'gige.picture.clipped' : 'gige.picture.brightness', {
        mean: Math.round((100 * mean) / (histogram.length - 1)),
        clipped: Math.round(100 * clipped),
      }),
    );

    this.best = Math.max(this.best, focus);
    this.bar.css('width', `${this.best > 0 ? (100 * focus) / this.best : 0}%`);
    const figure = (value: number): number => Number(value.toPrecision(3));
    this.focus.text(this.t('gige.picture.focus', { focus: figure(focus), best: figure(this.best) }));
    this.root.show();
  }
}
