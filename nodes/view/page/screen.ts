// The large picture, and what is said about it.
import type { Update } from '../state';
import { ago, element, find, setText } from './elements';

let shownId: string | undefined;

/**
 * Loads a JPEG out of sight, so that a picture and its verdict appear together. A damaged one gives undefined.
 * It does not wait for `decode()`, which a browser may put off while the page is not being drawn.
 */
export function load(jpeg: Blob): Promise<HTMLImageElement | undefined> {
  const picture = Object.assign(element('img'), {
    id: 'picture',
    alt: 'The newest picture',
    decoding: 'sync',
  });
  return new Promise((resolve) => {
    picture.onload = () => resolve(picture);
    picture.onerror = () => resolve(void URL.revokeObjectURL(picture.src));
    picture.src = URL.createObjectURL(jpeg);
  });
}

function showText(selector: string, text: string): void {
  setText(selector, text);
  find(selector).hidden = text === '';
}

/** Greys the picture out, and says why. */
export function showAsOld(notice: string): void {
  find('#screen').classList.add('old');
  showText('#caption', find('#picture').hidden ? '' : 'Not live');
  showText('#notice', notice);
}

function captionOf({ picture, part }: Update, hasBanner: boolean): string {
  if (!picture) return '';
  if (picture.isOld) return `Not live, ${ago(picture.ageMs)}`;
  if (picture.kind === 'live') return 'Live';
  return hasBanner ? '' : `Part ${part?.id}`;
}

/** `loaded` is the update's picture, unless that is the one on the screen, or is missing. */
export function showPicture(update: Update, loaded?: HTMLImageElement): void {
  const { picture, part, fault, counters, hasVideo } = update;
  if (loaded) {
    const former = find<HTMLImageElement>('#picture');
    former.replaceWith(loaded);
    URL.revokeObjectURL(former.src);
    shownId = picture?.id;
  }
  const isThere = shownId !== undefined && shownId === picture?.id;
  find('#picture').hidden = !isThere;
  find('#screen').classList.toggle('old', picture?.isOld === true);
  find('#screen').classList.toggle('live', picture?.kind === 'live');
  find('#choice').hidden = !(hasVideo && part);

  const missing = picture?.kind === 'part' ? `No picture of part ${part?.id}` : 'Waiting for a picture';
  const hasBanner = Boolean(counters ?? part) && !document.body.classList.contains('only-picture');
  showText('#caption', isThere ? captionOf(update, hasBanner) : '');
  showText(
    '#notice',
    (hasBanner && isThere && !picture?.isOld ? undefined : fault) ?? (isThere ? '' : missing),
  );
}
