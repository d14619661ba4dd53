// The toolkit that every dialog is built on. Dialogs import it from this file only, so that the browser
// loads one copy of it, resources/toolkit.js.
import featureStyles from './features/styles.css';
import folderStyles from './folder-chooser.css';
import pictureStyles from './picture/styles.css';
import styles from './styles.css';
import { drawThumbnails } from './picture/thumbnails';

export { parseRecipe } from '../../lib/recipes/files/parse-recipe';
export { call, mayWrite, repeat } from './api';
export { cameraClient } from './camera/camera-client';
export { dialog } from './form/dialog';
export type { Dialog } from './form/dialog';
export { browseFeatures } from './features/browser';
export { chooseFolder, folderButton, pictureCount } from './folder-chooser';
export { field } from './form/fields';
export type { Check, PropertyReader } from './form/fields';
export { isFromPalette, takeFreeName, useTabCamera } from './form/new-nodes';
export { LivePicture } from './picture/live-picture';
export * from './elements';
export { followOffer } from './plans/camera-offer';
export { otherPlans, showPlanChecks } from './plans/plan-checks';
export { PlanDraft } from './plans/plan-draft';
export { asText, isEnv, storedProperty, validOrUndefined } from './form/properties';
export type { Point, Rectangle, Size } from './picture/geometry';
export type { Look, RectangleEvents, ShownRectangle } from './picture/rectangles';
export { scanCameras, stateCell } from './camera/scan';
export { withFullNames } from './plans/signal-names';
export { timeIn } from './form/time-reading';

$('<style>')
  .text(styles + pictureStyles + featureStyles + folderStyles)
  .appendTo(document.head);
drawThumbnails();
