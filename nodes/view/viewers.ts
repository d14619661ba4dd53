// Answers the requests below a node's path.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { ServerResponse } from 'node:http';
import path from 'node:path';
import type { Display } from './display';
import type { Encoder } from './encoder';
import type { Update } from './state';
import { Stream } from './stream';
import { within } from './within';

/** An update is answered after this long without news, so that the page sees ages grow and knows Node-RED is there. */
const HOLD_MS = 500;
/** An update waits this long for its picture, and then goes without. The page gives up a second after both. */
const PICTURE_MS = 1500;
const CLOSE_MS = 2000;

/** The routes below a node's path. */
export const ROUTES = /(?:stream|state|update|picture\.jpg|rejects\/[\w-]+\.jpg)/;

const digest = (text: string): string => createHash('sha256').update(text).digest('base64');

/** The page has one script and one style sheet, both inline. Any site may frame it, as it has no controls. */
function loadPage(): { html: string; policy: string; id: string } {
  const html = readFileSync(path.join(__dirname, 'page.html'), 'utf8');
  const allow = (tag: string): string =>
    `${tag}-src 'sha256-${digest(new RegExp(`<${tag}>(.*)</${tag}>`, 's').exec(html)![1]!)}'`;
  const own = ["default-src 'none'", "img-src 'self' blob: data:", "connect-src 'self'", "base-uri 'none'"];
  return { html, policy: [...own, allow('script'), allow('style')].join('; '), id: digest(html).slice(0, 8) };
}

function reply(response: ServerResponse, type: string, body: string | Buffer, cache = 'no-store'): void {
  response.writeHead(200, {
    'Content-Type': type,
    'Content-Length': Buffer.byteLength(body),
    'Cache-Control': cache,
    'X-Content-Type-Options': 'nosniff',
  });
  response.end(body);
}

function refuse(response: ServerResponse, status: number): void {
  response.writeHead(status, { 'Cache-Control': 'no-store' }).end();
}

export class Viewers {
  private readonly page = loadPage();
  private readonly streams = new Set<Stream>();
  private isClosed = false;

  constructor(
    private readonly display: Display,
    private readonly encoder: Encoder,
  ) {}

  /** `route` is one of ROUTES, or empty for the page. */
  async answer(route: string, query: Record<string, unknown>, response: ServerResponse): Promise<void> {
    // Either may have happened while a middleware held the request.
    if (this.isClosed || response.destroyed) return refuse(response, 503);
    switch (route) {
      case '':
        response.setHeader('Content-Security-Policy', this.page.policy);
        return reply(response, 'text/html; charset=utf-8', this.page.html);
      case 'stream':
        return this.stream(response);
      case 'state':
        return reply(response, 'application/json; charset=utf-8', JSON.stringify(this.display.state()));
      case 'update':
        return this.update(query, response);
      case 'picture.jpg':
        return this.picture(response);
      default:
        return this.reject(path.posix.basename(route, '.jpg'), response);
    }
  }

  /** Ends the streams and the updates that are waiting. */
  async close(): Promise<void> {
    this.isClosed = true;
    this.display.notify();
    await Promise.all([...this.streams].map((stream) => stream.end(CLOSE_MS)));
  }

  private async stream(response: ServerResponse): Promise<void> {
    const stream = new Stream(response, this.display, this.encoder);
    this.streams.add(stream);
    await stream.run().finally(() => this.streams.delete(stream));
  }

  private async picture(response: ServerResponse): Promise<void> {
    await this.encoder.turn();
    const { picture, isOld } = this.display.choose('live') ?? {};
    const jpeg = picture && !isOld && (await this.encoder.jpegOf(picture));
    if (jpeg) reply(response, 'image/jpeg', jpeg);
    else refuse(response, 204);
  }

  private async reject(id: string, response: ServerResponse): Promise<void> {
    const picture = this.display.history.rejects.find((each) => each.picture?.id === id)?.picture;
    const jpeg = picture && (await this.encoder.jpegOf(picture));
    if (jpeg) reply(response, 'image/jpeg', jpeg, 'private, max-age=600, immutable');
    else refuse(response, 404);
  }

  /**
   * The state and its picture in one answer, once either differs from what the page has. The page asks for each
   * one, so nothing can grow old in a buffer on the way.
   */
  private async update(query: Record<string, unknown>, response: ServerResponse): Promise<void> {
    const { display, encoder } = this;
    const kind = query.show === 'live' ? 'live' : 'part';
    const hasNews = (): boolean =>
      String(display.version) !== query.version ||
      (display.choose(kind)?.picture?.id ?? '') !== query.picture;
    const snapshot = (): [Update, ReturnType<Display['choose']>] => {
      const choice = display.choose(kind);
      const picture = choice && {
        id: choice.picture?.id,
        kind: choice.kind,
        isOld: choice.isOld,
        ageMs: choice.ageMs,
      };
      return [{ version: display.version, page: this.page.id, picture, ...display.state() }, choice];
    };
    const withPicture = async (): Promise<[Update, Buffer?]> => {
      if (hasNews()) await encoder.turn();
      const [update, { picture } = { picture: undefined }] = snapshot();
      const isWanted = picture && picture.id !== query.picture && !response.destroyed;
      return [update, isWanted ? await encoder.jpegOf(picture) : undefined];
    };

    await display.until(() => this.isClosed || hasNews(), HOLD_MS);
    if (this.isClosed) return refuse(response, 503);
    const [update, jpeg] = (await within(PICTURE_MS, withPicture())) ?? [snapshot()[0]];
    const line = Buffer.from(`${JSON.stringify(update)}\n`);
    reply(response, 'application/octet-stream', jpeg ? Buffer.concat([line, jpeg]) : line);
  }
}
