import { JaiProfile } from './jai/profile';
import { StandardProfile } from './standard/profile';
import type { Profile, ProfileContext } from './types';

export { FrameLabeller } from './frame-labels';
export type { FrameLabels } from './frame-labels';
export type * from './types';

/** The models of the manual. Their siblings, the -RH among them, have other clocks and maybe other addresses. */
const MANUAL_MODELS = /^C[MB]-030 ?GE(-RA)?$/i;

export function createProfile(context: ProfileContext): Profile {
  const { vendor, model } = context.identity;
  return /^JAI\b/i.test(vendor) && MANUAL_MODELS.test(model)
    ? new JaiProfile(context)
    : new StandardProfile(context);
}
