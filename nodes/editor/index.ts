// The toolkit that every dialog is built on. The browser gets one copy, from resources/.
import featureStyles from './features/styles.css';
import styles from './styles.css';
import { drawThumbnails } from './thumbnails';

export { parseRecipe } from '../../lib/recipes/files/parse-recipe';
export { call, mayWrite, repeat } from './api';
export { cameraLink } from './camera-link';
export { dialog } from './dialog';
export type { Dialog } from './dialog';
export { browseFeatures } from './features/browser';
export { field } from './fields';
export type { Check } from './fields';
export { LivePicture } from './live-picture';
export { busy, button, COLOR, element, labelStyle, note, notify } from './look';
export type { Tone } from './look';
export { otherPlans, showPlanChecks } from './other-plans';
export { PlanDraft } from './plan-draft';
export { asText, isEnv, storedProperty } from './properties';
export type { Point, Rectangle } from './geometry';
export type { ShownRectangle } from './rectangles';
export { scanCameras, stateCell } from './scan';
export { withFullNames } from './signal-names';
export { timeIn } from './time-reading';

$('<style>')
  .text(styles + featureStyles)
  .appendTo(document.head);
drawThumbnails();
