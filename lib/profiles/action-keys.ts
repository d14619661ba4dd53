import type { ActionKeys } from '../signals/trigger-plan';
import type { Recipe } from '../recipes';
import type { NamedFeatures } from './feature-access';

/** Makes the camera's action signal `source`, such as Action1, answer to `keys`. */
export async function actionRecipe(named: NamedFeatures, source: string, keys: ActionKeys): Promise<Recipe> {
  await named.need('action commands', 'ActionGroupKey');
  // The selector is an enumeration on some cameras and a number on others.
  const entries = await named.choices('ActionSelector');
  const signal =
    entries.length > 0
      ? (entries.find((entry) => entry === source) ?? entries[0])
      : Number(/\d*$/.exec(source)?.[0]);
  return {
    ActionDeviceKey: keys.deviceKey,
    [named.keyOf('ActionGroupKey', signal)]: keys.groupKey,
    [named.keyOf('ActionGroupMask', signal)]: keys.groupMask,
  };
}
