// What the inspect dialog and its routes exchange. Types and constants only, because the editor imports them too.
import type { JobFile } from '../../lib/inspect/job/job';
import type * as store from '../../lib/inspect/job/store';
import type { Inspection } from '../../lib/inspect/judge';

/** The largest picture file that the dialog takes. */
export const MAX_PICTURE_BYTES = 128 * 2 ** 20;
/** How much the runtime keeps of the files that browsers have sent. */
export const MAX_UPLOADED_BYTES = 256 * 2 ** 20;
/** The most pictures that are taken from a folder, or chosen at once. */
export const MAX_PICTURES = 2000;

/** The store's own limit, which the editor cannot import. The type keeps the two equal. */
export const MAX_GOOD_PICTURES: typeof store.MAX_GOOD_PICTURES = 200;
/** The names of the files that can be decoded. */
export const PICTURE_FILE = /\.(png|jpe?g|jfif|webp|tiff?|bmp)$/i;

/** A frame of a strip. With `source`, the newest frame stands in for one that has left the strip. */
export interface FrameAddress {
  strip?: string;
  sequence?: number;
  source?: string;
}

/** Where a picture is: in a strip, among a job's good pictures, on the box's disk, or in the browser. */
export type PictureAddress =
  FrameAddress | { job: string; good: string } | { file: string } | { upload: string };

/** The reply to a request that names files of the browser which the runtime lacks. Send them, and ask again. */
export interface MissingReply {
  missing: string[];
}

/** The reply to `GET inspect/job`, and to saving one. */
export interface JobReply {
  name: string;
  file: JobFile;
  /** The names of its good pictures, the reference first. */
  good: string[];
  /** Changes whenever the job does. */
  revision: string;
}

/** Which of a recording's frames are wanted. */
export const VERDICTS = ['all', 'pass', 'fail'] as const;
/** One of VERDICTS. */
export type Verdicts = (typeof VERDICTS)[number];

/** The reply to `POST inspect/folder`. */
export interface FolderReply {
  folder: string;
  /** Its path from where a node's relative folder starts, if it lies in there. */
  relative?: string;
  parent: string;
  /** The names and paths of the folders in it. */
  folders: { name: string; path: string }[];
  /** The picture files in and below it. Their names are relative to it. */
  files: { name: string; path: string }[];
  /** True if there was more than could be listed. */
  isCut: boolean;
  /** The files are then the newest frames with the wanted verdict, in the order taken. */
  isRecording: boolean;
}

/** A heat map as JSON can carry it. */
export interface HeatGrid {
  values: number[];
  width: number;
  height: number;
}

/** The reply to `POST inspect/judge`. */
export interface JudgeReply {
  inspection: Inspection;
  heatMaps?: Record<string, HeatGrid>;
  /** Such as good pictures that were left out. */
  warnings?: string[];
}
