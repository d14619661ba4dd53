import type { Geometry } from '../../gvsp/packets';

/** A picture of a replay, laid out as the payload of a block. */
export interface ReplayPicture {
  /** The image chunk, and then the replay chunk. */
  payload: Uint8Array;
  /** How many bytes at its start are the image. */
  imageBytes: number;
  geometry: Geometry;
  pixelFormat: string;
  /** The model that took it, if it was recorded. */
  model?: string;
}

/** Gives each exposure the next picture of a replay, inside the simulator's thread. */
export class PictureFeed {
  /** That of the latest picture, which the camera's features report. */
  geometry: Geometry;
  /** The size of the largest image so far. */
  imageBytes: number;
  private readonly ready: ReplayPicture[];
  private waiting: ((picture: ReplayPicture) => void)[] = [];
  private asked = 0;

  /** Each call of `ask` has to be answered by one of `add`. */
  constructor(
    first: ReplayPicture,
    private readonly ask: () => void,
  ) {
    ({ geometry: this.geometry, imageBytes: this.imageBytes } = first);
    this.ready = [first];
  }

  /** The exposures that have no picture yet. */
  get backlog(): number {
    return this.waiting.length;
  }

  take(use: (picture: ReplayPicture) => void): void {
    this.waiting.push(use);
    this.serve();
  }

  add(picture: ReplayPicture): void {
    this.asked--;
    this.ready.push(picture);
    this.serve();
  }

  /** The stream has ended: its exposures are void, and the pictures that it has not sent come again. */
  putBack(unsent: ReplayPicture[]): void {
    this.waiting = [];
    this.ready.unshift(...unsent);
  }

  private serve(): void {
    while (this.waiting.length > 0 && this.ready.length > 0) {
      const picture = this.ready.shift()!;
      this.geometry = picture.geometry;
      this.imageBytes = Math.max(this.imageBytes, picture.imageBytes);
      this.waiting.shift()!(picture);
    }
    for (; this.asked < this.waiting.length; this.asked++) this.ask();
  }
}
