export { GigeError } from './common/errors';
export type { ErrorCode } from './common/errors';
export { acquireImageWorker, demosaic, PIXEL_FORMATS } from './image';
export type {
  DemosaicOptions,
  Developed,
  DevelopOptions,
  ImageWorker,
  Method,
  Picture,
  PixelFormat,
} from './image';
export { Inspector } from './image/inspect';
export type { Inspection, Measure, RegionResult, Taught, Verdict } from './image/inspect';
