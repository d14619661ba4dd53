import { GigeError, hasCode, ignoreRefusal } from '../../common/errors';
import type { Operate } from '../threads/worker-client';
import { unlessLinkError } from './journal';
import type { Recipe } from '../../recipes';
import { parseKey } from '../../recipes/keys';
import { mergeRecipes, passedOverWarning, sourceOf, writtenPart } from '../../recipes/files/recipe-source';

const OFFSETS: Readonly<Record<string, string>> = { width: 'OffsetX', height: 'OffsetY' };

/**
 * Writes a camera node's settings. Returns those that were written, and the warning for those of a file that were
 * skipped. An offset that a message or an earlier run has left in the camera must not keep the settings out for good.
 */
export async function writeSettings(
  operate: Operate,
  recipe: Recipe,
  warn: (error: GigeError) => void,
): Promise<{ written: Recipe; warning?: GigeError }> {
  let refusal: GigeError;
  try {
    const { values, passedOver } = await operate('write', recipe, sourceOf(recipe));
    return { written: writtenPart(recipe, values), warning: passedOverWarning(passedOver) };
  } catch (error) {
    refusal = unlessLinkError(error);
  }
  const offset = refusal.setting && OFFSETS[parseKey(refusal.setting).name.toLowerCase()];
  if (!offset || offset in recipe || !hasCode(refusal, 'GIGE_OUT_OF_RANGE', 'GIGE_REFUSED')) throw refusal;
  const former = (await ignoreRefusal(operate('read', [offset])))?.[offset];
  if (!former) throw refusal;
  const result = await writeSettings(operate, mergeRecipes({ [offset]: 0 }, recipe), warn);
  warn(
    new GigeError(refusal.code, `${offset} was moved from ${former} to 0 to make room: ${refusal.message}`),
  );
  return result;
}
