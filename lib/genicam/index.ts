export { parseDescription } from './description/parse';
export { FeatureMap } from './feature-map';
export type { FeatureInfo, FeatureOutline } from './feature-info';
export { STREAM_LOCK } from './description/graph';
export { MAX_DESCRIPTION_BYTES } from './limits';
export type { Description, FeatureType, FeatureValue, Visibility } from './description/model';
export type { Port, RegisterAccess } from './registers';
