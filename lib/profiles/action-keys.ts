import type { ActionKeys } from '../signals/trigger-plan';
import type { Recipe } from '../recipes';
import type { CameraFeatures } from './camera-features';

/** Makes the camera's action signal `source`, such as Action1, answer to `keys`. */
export async function actionRecipe(
  camera: CameraFeatures,
  source: string,
  keys: ActionKeys,
): Promise<Recipe> {
  await camera.require('action commands', 'ActionGroupKey');
  // The selector is an enumeration on some cameras and a number on others.
  const entries = await camera.choices('ActionSelector');
  const signal =
    entries.length > 0
      ? (entries.find((entry) => entry === source) ?? entries[0])
      : Number(/\d*$/.exec(source)?.[0]);
  return {
    ActionDeviceKey: keys.deviceKey,
    [camera.keyOf('ActionGroupKey', signal)]: keys.groupKey,
    [camera.keyOf('ActionGroupMask', signal)]: keys.groupMask,
  };
}
