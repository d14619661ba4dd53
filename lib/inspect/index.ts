export { isPictureFile } from './input';
export type { Subject } from './input';
export { Inspector } from './inspector';
export { unjudged } from './judge';
export type { Inspection, RegionResult, Verdict } from './judge';
export type { Measure, Taught } from './measures';
export { ANNOTATE_CHOICES, DEFAULT_QUEUE_MEGABYTES, QUEUE_MEGABYTES } from './options';
export { cautionAbout, labelOf, parseRegions } from './regions';
