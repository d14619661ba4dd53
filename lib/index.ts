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
export { Inspector, jobFolder, listJobs, listPictures, readJob } from './inspect';
export type {
  HeatMap,
  Inspection,
  Job,
  JobChanges,
  JobDraft,
  JobSource,
  JobVerdict,
  LoadedJob,
  Measure,
  Pose,
  RegionResult,
  StoredJob,
  Taught,
  Verdict,
} from './inspect';
export { calibrate, scaleFromPoints, toMillimetres } from './inspect';
export type { BoardOptions, Calibrated, Calibration, Point } from './inspect';
export { listRecording, readRecorded, Recorder } from './recording';
export type { Evidence, Recorded, RecordedPart, RecorderOptions } from './recording';
export { Camera, connect, openCamera, ratesBetween, streamMegabits } from './camera';
export type {
  CameraEvent,
  CameraInfo,
  CameraOptions,
  CameraStatus,
  ExposureListener,
  ExposureOptions,
  ExposureResult,
  Frame,
  FrameInfo,
  KeptPlan,
  LinkOptions,
  LinkReport,
  Rates,
  SnapOptions,
  Statistics,
  StreamOptions,
  Unsubscribe,
} from './camera';
export { parseRecipe } from './recipes/files/parse-recipe';
export type { Category, DescribeOptions, FeatureDescription, FeatureTree, Recipe } from './recipes';
export type { GpioOffer, TriggerOffer } from './signals/offer';
export type { FeatureValue } from './genicam';
export type { Identity } from './gvcp/bootstrap';
export { discover, identify } from './gvcp/discovery/discover';
export type { DiscoverOptions, FoundCamera } from './gvcp/discovery/discover';
export type { HostInterface } from './gvcp/discovery/interfaces';
export { setIp } from './gvcp/discovery/set-ip';
export type { SetIpOptions, SetIpRequest, SetIpResult } from './gvcp/discovery/set-ip';
export type { Endpoint } from './gvcp/udp';
export { diagnose } from './doctor';
export type { DiagnoseOptions, Finding, Remedy } from './doctor';
export { FAULTS, Simulator, startSimulator } from './simulator';
export type { FaultChanges, Faults, SimulatorOptions } from './simulator';
