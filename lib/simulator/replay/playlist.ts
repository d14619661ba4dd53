import path from 'node:path';
import { GigeError, hasCode } from '../../common/errors';
import { SerialQueue } from '../../common/serial-queue';
import { PoolClient } from '../../image/thread-pool';
import type { ReplayPicture } from './feed';
import type { tasks } from './tasks';

/** After this many unreadable files in a row the folder is given up, so that the log is not flooded. */
const MAX_UNREADABLE = 100;

/** The pictures of a folder, in order and without end. It holds their names, and reads each when it is asked for. */
export class Playlist {
  /** Why files were left out, once for each. The caller takes them from here. */
  readonly unreadable: GigeError[] = [];
  private readonly pool = new PoolClient<typeof tasks>(path.join(__dirname, 'tasks.js'));
  private readonly turns = new SerialQueue();
  private readonly reported = new Set<string>();
  /** The folder as it was last listed. */
  private listed = new Set<string>();
  private due: string[] = [];

  constructor(private readonly folder: string) {}

  /** Rejects when the folder has no picture to give. */
  next(): Promise<ReplayPicture> {
    return this.turns.run(() => this.readNext());
  }

  close(): Promise<void> {
    return this.pool.close();
  }

  private async readNext(): Promise<ReplayPicture> {
    const tried = new Set<string>();
    const errors: GigeError[] = [];
    while (errors.length < MAX_UNREADABLE) {
      if (this.due.length === 0) await this.list(tried);
      const file = this.due.pop();
      if (file === undefined) break;
      tried.add(file);
      try {
        const picture = await this.pool.call('read', file);
        if (!picture) continue;
        this.report(errors);
        return picture;
      } catch (error) {
        if (!hasCode(error, 'GIGE_FILE', 'GIGE_BAD_FRAME', 'GIGE_LIMIT', 'GIGE_UNSUPPORTED')) throw error;
        errors.push(error);
      }
    }
    throw errors[0] ?? new GigeError('GIGE_FILE', `${this.folder} holds no picture files.`);
  }

  /** What has been added meanwhile comes before the folder starts again. */
  private async list(except: Set<string>): Promise<void> {
    const files = await this.pool.call('list', this.folder);
    const added = files.filter((file) => !this.listed.has(file));
    this.listed = new Set(files);
    this.due = (added.length > 0 ? added : files.filter((file) => !except.has(file))).reverse();
  }

  private report(errors: GigeError[]): void {
    for (const error of errors) {
      if (!this.reported.has(error.message)) this.unreadable.push(error);
      this.reported.add(error.message);
    }
  }
}
