import { messageOf } from '../../lib/common/errors';
import { parseOptions } from '../../lib/image/options';
import type { Gains } from '../../lib/image/options';
import { pixelFormatByName } from '../../lib/image/pixel-formats';
import { toneTables } from '../../lib/image/tone';
import { call, isEnv, LivePicture, note, validOrUndefined } from '../editor';
import type { Dialog, Point, Rectangle, ShownRectangle } from '../editor';
import { rectangleFrom } from './properties';

const COLOURS = ['red', 'green', 'blue'] as const;
const GAINS = COLOURS.map((colour) => `${colour}Gain`);
const LEVELS = ['black', 'white', 'levelDepth'];
/** A clicked patch is this share of the frame's width: enough to average the noise out. */
const PATCH_SHARE = 1 / 40;
const MIN_PATCH_SIZE = 4;
const TONE_STEPS = 256;

const rectangleText = ({ x, y, width, height }: Rectangle): string => [x, y, width, height].join(', ');

function patchAround({ x, y }: Point, frame: { width: number; height: number }): Rectangle {
  const side = Math.max(Math.round(frame.width * PATCH_SHARE), MIN_PATCH_SIZE);
  const [width, height] = [Math.min(side, frame.width), Math.min(side, frame.height)];
  const within = (centre: number, size: number, end: number): number =>
    Math.min(Math.max(Math.round(centre - size / 2), 0), end - size);
  return { x: within(x, width, frame.width), y: within(y, height, frame.height), width, height };
}

/**
 * Shows the incoming frame with the dialog's levels, gains and gamma. A click sets the white balance, and a
 * drag crops.
 */
export function showPicture(form: Dialog): void {
  const container = form.find('#gige-demosaic-picture');
  const result = form.find('#gige-demosaic-result');
  /** The browser cannot know what `${ENV}` stands for. */
  const knownValue = (name: string): unknown => (isEnv(form.get(name)) ? undefined : form.get(name));
  const levels = (): Record<string, unknown> =>
    Object.fromEntries(LEVELS.map((name) => [name, knownValue(name)]));
  let clicked: Rectangle | undefined;
  let shownFormat: string | undefined;

  const picture = new LivePicture(form, container, {
    maxHeight: 260,
    onPick: (point) =>
      void balanceAt(point).catch((error: unknown) => note(result, messageOf(error), 'error')),
    onDraw(rectangle) {
      form.find('#gige-demosaic-geometry').prop('open', true);
      form.set('crop', rectangleText(rectangle));
    },
    onFrame({ pixelFormat }) {
      if (pixelFormat !== shownFormat) showTone();
    },
  });

  async function balanceAt(point: Point): Promise<void> {
    const { preview, source } = picture;
    if (!preview) return;
    if (pixelFormatByName(preview.pixelFormat)?.layout === 'mono') {
      note(result, form.t('demosaic.picture.mono'), 'warning');
      return;
    }
    const patch = (clicked = patchAround(point, preview));
    showRectangles();
    const gains = await call<Gains | { refusal: string }>('POST', 'demosaic/grey', {
      source,
      patch,
      ...levels(),
    });
    if (patch !== clicked) return;
    if ('refusal' in gains) {
      note(result, form.t('demosaic.picture.refused', gains), 'warning');
      return;
    }
    for (const colour of COLOURS) form.set(`${colour}Gain`, gains[colour]);
    // A patch that is measured at each start would multiply these gains.
    if (form.text('greyPatch') !== '') form.set('greyPatch', '');
    form.find('#gige-demosaic-colour').prop('open', true);
    note(result, form.t('demosaic.picture.balanced', { ...gains }), 'good');
  }

  function showRectangles(): void {
    const crop = validOrUndefined(() => rectangleFrom('', form.get('crop')));
    const patch = validOrUndefined(() => rectangleFrom('', form.get('greyPatch'))) ?? clicked;
    const shown: ShownRectangle[] = [];
    if (crop) shown.push({ ...crop, label: form.t('demosaic.rows.crop.label') });
    if (patch) shown.push({ ...patch, tone: 'good' });
    picture.screen.layer.set(shown);
  }

  /** Hands the runtime's own tone tables to an SVG filter on the picture. */
  function showTone(): void {
    shownFormat = picture.preview?.pixelFormat;
    const format = pixelFormatByName(shownFormat ?? '');
    const gains = Object.fromEntries(COLOURS.map((colour) => [colour, knownValue(`${colour}Gain`)]));
    const tables =
      format &&
      validOrUndefined(() =>
        toneTables(format, parseOptions({ ...levels(), gains, gamma: knownValue('gamma') }), 8),
      );
    container.toggleClass('gige-demosaic-toned', Boolean(tables));
    if (!tables) return;
    const stride = tables.length / COLOURS.length / TONE_STEPS;
    form.find('#gige-demosaic-tone [type=table]').each((colour, curve) => {
      const values = Array.from(
        { length: TONE_STEPS },
        (_, step) => tables[(colour * TONE_STEPS + step) * stride]! / 255,
      );
      // jQuery would write the name in lower case, which SVG does not know.
      curve.setAttribute('tableValues', values.join(' '));
    });
  }

  form.watch(['crop', 'greyPatch'], showRectangles);
  form.watch([...GAINS, ...LEVELS, 'gamma'], showTone);
}
