// What `GET path/state` answers, and what the page draws. Ages are measured on the server.

export interface RegionState {
  name: string;
  /** The code that was read, or else the measured value with its unit. */
  text: string;
  pass: boolean;
}

export interface PartState {
  /** The part id of gige-cycle, or else a running number. */
  id: string;
  pass: boolean;
  /** Why it failed, for people. */
  text: string;
  regions: RegionState[];
  ageMs: number;
  /** False once the verdict is stale, or a fault has come since. */
  isCurrent: boolean;
}

export interface RejectState extends Pick<PartState, 'id' | 'text' | 'ageMs'> {
  /** The picture's address below the node's path. It is never used for another picture. */
  picture?: string;
}

export interface Counters {
  parts: number;
  passed: number;
  failed: number;
  /** The fails by their reason, and by each region that failed. */
  reasons: Record<string, number>;
  regions: Record<string, number>;
}

export interface CameraState {
  state: 'connecting' | 'connected' | 'offline';
  /** The camera's model and address. */
  name?: string;
  error?: string;
}

export interface State {
  title: string;
  product?: string;
  camera?: CameraState;
  /** The camera's fault, or else that of gige-cycle. */
  fault?: string;
  part?: PartState;
  /** Absent while only frames have come. */
  counters?: Counters;
  /** The newest first. */
  rejects: RejectState[];
  /** Whether frames without a verdict are coming. */
  hasVideo: boolean;
}

/** Which picture to show where both frames and verdicts come. */
export type PictureKind = 'live' | 'part';

/** What `GET path/update` answers in one line of JSON. The picture's JPEG follows, unless the page has it already. */
export interface Update extends State {
  /** Changes with all of the state but the ages and the picture. */
  version: number;
  /** Changes with the page's code. */
  page: string;
  picture?: { id?: string; kind: PictureKind; isOld: boolean; ageMs: number };
}
