export { readRecorded } from './format';
export type { Evidence, Recorded, RecordedPart } from './format';
export { listRecording } from './list';
export { isRecordedIn, passOf } from './names';
export { Recorder } from './recorder';
export type { RecorderOptions } from './recorder';
