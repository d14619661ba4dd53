// Live thumbnails on the canvas, under the nodes whose `thumbnail` property is on.
import type { PictureReply } from '../admin/replies';
import { call, repeat } from './api';
import { isOn } from './properties';

const REST_MS = 500;
const BOX = { width: 120, height: 90 };
/** Leaves room for the node's status line. */
const GAP = 22;

interface Thumbnail {
  image: SVGImageElement;
  sequence: number;
}

const thumbnails = new Map<string, Thumbnail>();
let stopPolling: (() => void) | undefined;

function isInView(image: Element): boolean {
  const { left, right, top, bottom } = image.getBoundingClientRect();
  return right > 0 && bottom > 0 && left < innerWidth && top < innerHeight;
}

async function refresh(): Promise<void> {
  for (const [id, thumbnail] of thumbnails) {
    // Node-RED takes the nodes of other tabs out of the document.
    if (!thumbnail.image.isConnected) thumbnails.delete(id);
    if (!isInView(thumbnail.image)) continue;
    const path = `pictures/${encodeURIComponent(id)}?size=thumbnail&after=${thumbnail.sequence}`;
    // The editor itself says so when the runtime is away.
    const { preview } = await call<PictureReply>('GET', path).catch(() => ({ preview: undefined }));
    if (!preview) continue;
    thumbnail.sequence = preview.sequence;
    thumbnail.image.setAttribute('href', preview.image);
  }
  if (thumbnails.size > 0) return;
  stopPolling?.();
  stopPolling = undefined;
}

function redraw({ node, el }: { node: EditorNode; el: SVGGElement }): void {
  if (!node.type.startsWith('gige-')) return;
  let image = el.querySelector<SVGImageElement>('.gige-thumbnail');
  if (!isOn(node.thumbnail) || node.d) {
    image?.remove();
    return;
  }
  image ??= el.appendChild(document.createElementNS('http://www.w3.org/2000/svg', 'image'));
  const attributes = { ...BOX, class: 'gige-thumbnail', y: Number(node.h) + GAP };
  for (const [name, value] of Object.entries(attributes)) image.setAttribute(name, String(value));
  image.setAttribute('preserveAspectRatio', 'xMinYMin');
  if (thumbnails.get(node.id)?.image !== image) thumbnails.set(node.id, { image, sequence: 0 });
  stopPolling ??= repeat(REST_MS, () => true, refresh);
}

export function drawThumbnails(): void {
  RED.hooks.add('viewRedrawNode.gigeThumbnail', redraw);
}
