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
export { Camera, connect, openCamera, ratesBetween, streamMegabits } from './camera';
export type {
  CameraEvent,
  CameraInfo,
  CameraOptions,
  CameraStatus,
  Frame,
  FrameInfo,
  KeptPlan,
  LinkOptions,
  LinkReport,
  Rates,
  SnapOptions,
  Statistics,
  Unsubscribe,
} from './camera';
export { parseRecipe } from './camera/recipes/recipe-text';
export type { Category, DescribeOptions, FeatureDescription, FeatureTree, Recipe } from './camera/recipes';
export type { FeatureValue } from './genicam';
export type { Identity } from './gvcp/bootstrap';
export { discover, identify } from './gvcp/discovery';
export type { DiscoverOptions, FoundCamera } from './gvcp/discovery';
export type { HostInterface } from './gvcp/interfaces';
export { setIp } from './gvcp/set-ip';
export type { SetIpOptions, SetIpRequest, SetIpResult } from './gvcp/set-ip';
export type { Endpoint } from './gvcp/udp';
export { diagnose } from './doctor';
export type { DiagnoseOptions, Finding, Remedy } from './doctor';
export { FAULTS, Simulator, startSimulator } from './simulator';
export type { FaultChanges, Faults, SimulatorOptions } from './simulator';
