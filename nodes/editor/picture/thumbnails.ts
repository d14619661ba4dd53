import type { PictureReply } from '../../admin/replies';
import { call, repeat } from '../api';
import { svgElement } from '../elements';
import { AGE_REFRESH_MS, FrameAge } from './frame-age';
import { pathLabel, runtimeIdOf, shownPath } from '../form/subflow-instances';
import { isOn } from '../form/properties';

const POLL_INTERVAL_MS = 500;
const BOX = { width: 120, height: 90 };
/** Leaves room for the node's status line. */
const GAP = 22;
const CAPTION_HEIGHT = 13;

interface Thumbnail {
  node: EditorNode;
  image: SVGElement;
  caption: SVGElement;
  /** The runtime id of the node whose frame is on show. */
  source?: string;
  sequence: number;
  age: FrameAge;
}

const thumbnails = new Map<string, Thumbnail>();
let stopPolling: (() => void) | undefined;
let captionTimer: number | undefined;

function isInView(image: Element): boolean {
  const { left, right, top, bottom } = image.getBoundingClientRect();
  return right > 0 && bottom > 0 && left < innerWidth && top < innerHeight;
}

/** Dims an old picture and gives its age. In a subflow it also names the instance. */
function showCaption({ node, image, caption, age }: Thumbnail): void {
  const staleFor = age.staleFor();
  image.classList.toggle('gige-old', staleFor !== undefined);
  const parts = [pathLabel(shownPath(node)), staleFor && node._('gige.picture.ago', { age: staleFor })];
  caption.textContent = parts.filter(Boolean).join(', ');
}

async function fetchPicture(thumbnail: Thumbnail): Promise<void> {
  const source = runtimeIdOf(thumbnail.node);
  if (source !== thumbnail.source) {
    Object.assign(thumbnail, { source, sequence: 0, age: new FrameAge() });
    thumbnail.image.removeAttribute('href');
  }
  const path = `pictures/${encodeURIComponent(source)}?size=thumbnail&after=${thumbnail.sequence}`;
  // The editor has its own notice for a lost connection.
  const reply = await call<PictureReply>('GET', path).catch((): PictureReply => ({ known: false }));
  thumbnail.age.update(reply);
  if (reply.preview) {
    thumbnail.sequence = reply.preview.sequence;
    thumbnail.image.setAttribute('href', reply.preview.image);
  }
  showCaption(thumbnail);
}

async function refresh(): Promise<void> {
  for (const [id, thumbnail] of thumbnails) {
    // Node-RED takes the nodes of other tabs out of the document.
    if (!thumbnail.image.isConnected) thumbnails.delete(id);
    if (isInView(thumbnail.image)) await fetchPicture(thumbnail);
  }
  if (thumbnails.size > 0) return;
  stopPolling?.();
  clearInterval(captionTimer);
  stopPolling = captionTimer = undefined;
}

function addThumbnail(node: EditorNode, el: SVGGElement): Thumbnail {
  const image = svgElement('image', { ...BOX, class: 'gige-thumbnail', preserveAspectRatio: 'xMinYMin' });
  const caption = svgElement('text', { class: 'gige-thumbnail-caption', stroke: 'none' });
  el.append(image, caption);
  const thumbnail = { node, image, caption, sequence: 0, age: new FrameAge() };
  thumbnails.set(node.id, thumbnail);
  return thumbnail;
}

function redraw({ node, el }: { node: EditorNode; el: SVGGElement }): void {
  if (!node.type.startsWith('gige-')) return;
  const known = thumbnails.get(node.id);
  const isWanted = isOn(node.thumbnail) && !node.d;
  const isDrawn = known?.image.parentNode === el;
  if (!isWanted || !isDrawn) $(el).children('.gige-thumbnail, .gige-thumbnail-caption').remove();
  if (!isWanted) return;
  const { image, caption } = isDrawn ? known : addThumbnail(node, el);
  image.setAttribute('y', String(Number(node.h) + GAP));
  caption.setAttribute('y', String(Number(node.h) + GAP + BOX.height + CAPTION_HEIGHT));
  stopPolling ??= repeat(POLL_INTERVAL_MS, () => true, refresh);
  captionTimer ??= window.setInterval(() => thumbnails.forEach(showCaption), AGE_REFRESH_MS);
}

/** Starts drawing live thumbnails on the canvas, under the nodes whose `thumbnail` property is on. */
export function drawThumbnails(): void {
  RED.hooks.add('viewRedrawNode.gigeThumbnail', redraw);
}
