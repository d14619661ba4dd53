import { CameraFeatures } from './camera-features';
import { JaiProfile } from './jai/profile';
import { StandardProfile } from './standard/profile';
import type { Profile, ProfileContext } from './types';

export { withoutRoutes } from './camera-features';
export { NO_CLAIMS } from './claims';
export { FrameLabeller } from './frame-labels';
export type { FrameLabels } from './frame-labels';
export type * from './types';

/** The models of JAI's manual. Their siblings, the -RH among them, have other clocks and maybe other addresses. */
const MANUAL_MODELS = /^C[MB]-030 ?GE(-RA)?$/i;

/** The profile that applies trigger and GPIO plans to this camera. Vendors' names for lines are in lib/vendors. */
export function createProfile(context: ProfileContext): Profile {
  const { vendor, model } = context.identity;
  const isManualModel = /^JAI\b/i.test(vendor) && MANUAL_MODELS.test(model);
  return new (isManualModel ? JaiProfile : StandardProfile)(new CameraFeatures(context));
}
