// What the page's parts share. Every string is inserted as text, never as markup.

export type Tone = 'pass' | 'fail' | 'fault' | 'waiting';

/** The page's own address, which has any prefix that a reverse proxy adds. */
export const BASE = location.origin + location.pathname.replace(/\/+$/, '');

export function find<Kind extends Element = HTMLElement>(
  selector: string,
  parent: ParentNode = document,
): Kind {
  return parent.querySelector<Kind>(selector)!;
}

/** Leaves an unchanged text alone, so that a screen reader does not repeat it. */
export function setText(selector: string, text: string, parent?: ParentNode): void {
  const target = find(selector, parent);
  if (target.textContent !== text) target.textContent = text;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  ...content: (string | Node)[]
): HTMLElementTagNameMap[Tag] {
  const created = document.createElement(tag);
  created.append(...content);
  return created;
}

/** Gives `target` a tone's colour, and the tone's icon for those who do not see colours. */
export function setTone(target: HTMLElement, tone: Tone): void {
  if (target.dataset.tone === tone) return;
  target.dataset.tone = tone;
  find('use', target).setAttribute('href', `#icon-${tone}`);
}

/** An icon for `setTone` to fill in. */
export const icon = (): Node => find('#verdict svg').cloneNode(true);

/** An age as people say it. */
export function ago(ms: number): string {
  const seconds = Math.floor(ms / 1000);
  if (seconds < 120) return `${seconds} s ago`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min ago`;
  return seconds < 172_800
    ? `${Math.floor(seconds / 3600)} h ago`
    : `${Math.floor(seconds / 86_400)} days ago`;
}
