export { parseDescription } from './description/parse';
export { FeatureMap } from './feature-map';
export type { FeatureMapOptions } from './feature-map';
export type { FeatureInfo, FeatureOutline, Visibility } from './feature-info';
export { STREAM_LOCK } from './description/graph';
export { MAX_DESCRIPTION_BYTES } from './limits';
export type { Description, FeatureType, FeatureValue } from './description/model';
export type { Port, RegisterAccess } from './registers';
