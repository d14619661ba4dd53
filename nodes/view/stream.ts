// One viewer of `GET path/stream`, as multipart JPEG.
import type { ServerResponse } from 'node:http';
import { monotonicMs } from '../../lib/common/clock';
import type { Choice, Display } from './display';
import type { Encoder } from './encoder';
import { within } from './within';

const BOUNDARY = 'gige-frame';
/** Chromium shows a part only when the next one's headers have come. So after this pause, it is sent again. */
const REPEAT_MS = 150;
/** It is sent again this often, so that no proxy ends the stream as idle. */
const KEEP_ALIVE_MS = 20_000;
/** How often a viewer looks whether its picture has become old. */
const CHECK_MS = 500;
/** No part is judged during a deploy, so it waits only this long for a stalled viewer. */
const END_WAIT_MS = 100;

const keyOf = (choice?: Choice): string | undefined =>
  choice && (choice.picture ? `${choice.picture.id} ${choice.isOld}` : 'none');

/** Sends the newest picture whenever the last one has left, so a slow viewer skips frames and holds one JPEG. */
export class Stream {
  private sentKey?: string;
  private isEnding = false;
  private readonly closed: Promise<void>;
  private isClosed = false;
  /** Resolves the write that is under way. */
  private onWritten?: () => void;

  constructor(
    private readonly response: ServerResponse,
    private readonly display: Display,
    private readonly encoder: Encoder,
  ) {
    this.closed = new Promise((resolve) =>
      response.once('close', () => {
        this.isClosed = true;
        this.onWritten?.();
        display.notify();
        resolve();
      }),
    );
  }

  /** Resolves when the viewer has gone. */
  async run(): Promise<void> {
    const { response, display, encoder } = this;
    response.writeHead(200, {
      'Content-Type': `multipart/x-mixed-replace; boundary=${BOUNDARY}`,
      'Cache-Control': 'no-store, no-transform',
      Connection: 'close',
      // nginx would otherwise hold the frames back.
      'X-Accel-Buffering': 'no',
    });
    if (response.req.method !== 'HEAD') {
      response.write(`--${BOUNDARY}\r\n`);
      const isOver = (): boolean => this.isEnding || this.isClosed;
      const hasNews = (): boolean => keyOf(display.choose('live')) !== this.sentKey;
      let jpeg: Buffer | undefined;
      let repeatAtMs = Infinity;
      while (!isOver()) {
        await display.until(() => isOver() || hasNews(), Math.min(CHECK_MS, repeatAtMs - monotonicMs()));
        if (hasNews()) await encoder.turn();
        if (isOver()) break;
        const isNews = hasNews();
        if (!isNews && monotonicMs() < repeatAtMs) continue;
        if (isNews) jpeg = await this.newest();
        await this.write(jpeg);
        repeatAtMs = monotonicMs() + (isNews ? REPEAT_MS : KEEP_ALIVE_MS);
      }
      // An <img> keeps the last picture for good, so that must not look live.
      if (!this.isClosed && jpeg) {
        jpeg = await this.newest(true);
        await this.write(jpeg);
        await this.write(jpeg);
      }
    }
    response.end();
    await this.closed;
  }

  /** Ends the stream, by force if its last picture has not left within `ms` of being encoded. It may resolve sooner. */
  async end(ms: number): Promise<void> {
    this.isEnding = true;
    this.display.notify();
    if (this.sentKey !== undefined) await this.newest(true);
    const ended = within(ms, this.closed).then(() => this.response.destroy());
    await within(END_WAIT_MS, ended);
  }

  private async newest(isLast = false): Promise<Buffer | undefined> {
    const { encoder } = this;
    const choice = this.display.choose('live');
    this.sentKey = keyOf(choice);
    const picture = choice?.picture;
    const jpeg =
      picture && (await (choice.isOld || isLast ? encoder.oldJpegOf(picture) : encoder.jpegOf(picture)));
    return jpeg ?? encoder.blankJpeg();
  }

  private write(jpeg: Buffer | undefined): Promise<void> {
    const { response } = this;
    if (!jpeg || this.isClosed) return Promise.resolve();
    return new Promise((resolve) => {
      this.onWritten = resolve;
      response.write(`Content-Type: image/jpeg\r\nContent-Length: ${jpeg.length}\r\n\r\n`);
      response.write(jpeg);
      response.write(`\r\n--${BOUNDARY}\r\n`, () => resolve());
    });
  }
}
