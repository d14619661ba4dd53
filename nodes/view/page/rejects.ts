// The last rejects, and one of them enlarged.
import type { RejectState } from '../state';
import { ago, BASE, element, find, setText } from './elements';

/** An enlarged reject hides the verdict, so it does not stay on a panel that was left alone. */
const ENLARGED_MS = 30_000;

const dialog = find<HTMLDialogElement>('#enlarged');
let closeTimer: number | undefined;
dialog.addEventListener('click', () => dialog.close());

/** The cards by what they show. A card stays while its reject does, so that a tap on it is not lost. */
let cards = new Map<string, HTMLElement>();

function enlarge({ id, text }: RejectState, thumbnail?: HTMLImageElement): void {
  setText('#enlarged-part', `Rejected: part ${id}`);
  setText('#enlarged-why', text);
  // A new element, because one that gets a new address shows its former picture until that has loaded.
  const picture = Object.assign(element('img'), { alt: `Part ${id}`, hidden: !thumbnail?.isConnected });
  if (thumbnail?.isConnected) picture.src = thumbnail.src;
  find('img', dialog).replaceWith(picture);
  dialog.showModal();
  clearTimeout(closeTimer);
  closeTimer = window.setTimeout(() => dialog.close(), ENLARGED_MS);
}

function cardOf(reject: RejectState): HTMLElement {
  const missing = element('i', 'No picture');
  const thumbnail = reject.picture === undefined ? undefined : element('img');
  if (thumbnail) {
    Object.assign(thumbnail, { alt: '', loading: 'lazy', src: `${BASE}/${reject.picture}` });
    thumbnail.addEventListener('error', () => thumbnail.replaceWith(missing));
  }
  const heading = element('p', element('b', `Part ${reject.id}`), element('small'));
  const card = element('button', thumbnail ?? missing, heading, element('span', reject.text));
  card.addEventListener('click', () => enlarge(reject, thumbnail));
  return card;
}

export function showRejects(rejects: RejectState[]): void {
  const former = cards;
  cards = new Map();
  for (const [index, reject] of rejects.entries()) {
    const key = reject.picture ?? JSON.stringify([index, reject.id, reject.text]);
    const card = former.get(key) ?? cardOf(reject);
    setText('small', ago(reject.ageMs), card);
    cards.set(key, card);
  }
  if ([...cards.keys()].join() !== [...former.keys()].join())
    find('#rejects').replaceChildren(...cards.values());
}
