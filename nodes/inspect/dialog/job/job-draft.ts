import { isRecord } from '../../../../lib/common/values';
import { checkVersion, inJobFile, JOB_VERSION, parseJob } from '../../../../lib/inspect/job/job';
import type { Job, JobFile } from '../../../../lib/inspect/job/job';
import { validOrUndefined } from '../../../editor';
import type { JobReply, JudgeReply } from '../../replies';
import { draftsFrom } from '../drafts';
import type { Draft } from '../drafts';
import { ask, keyOf } from '../stills';
import type { Still } from '../stills';

/** A job while it is being edited. Nothing reaches the disk before `save`. */
export class JobDraft {
  /** The reference first. */
  good: Still[];
  regions: Draft[];
  locate?: Draft;
  calibration?: unknown;
  name: string;
  private readonly listeners: (() => void)[] = [];
  private readonly opened: string;

  private constructor(private readonly stored: Omit<JobReply, 'revision'> & { revision?: string }) {
    const { name, file, good } = structuredClone(stored);
    this.name = name;
    this.good = good.map((picture) => ({ name: picture, address: { job: name, good: picture } }));
    this.regions = inJobFile(name, () => {
      checkVersion(file.version ?? JOB_VERSION);
      return draftsFrom(file.regions ?? []) ?? parseJob(file).regions.map((region) => ({ ...region }));
    });
    this.locate = isRecord(file.locate) ? file.locate : undefined;
    this.calibration = file.calibration;
    this.opened = this.state;
  }

  /** Throws if this release cannot safely change the job. */
  static of(stored: JobReply): JobDraft {
    return new JobDraft(stored);
  }

  static fresh(name: string, regions: Draft[]): JobDraft {
    return new JobDraft({ name, file: { regions }, good: [] });
  }

  /** What job.json would hold. Keys that the dialog does not know stay as they are. */
  get file(): JobFile {
    const { regions, locate, calibration } = this;
    return { version: JOB_VERSION, ...this.stored.file, locate, calibration, regions };
  }

  /** The job's `locate` with its defaults, unless it has none or that is faulty. */
  get parsedLocate(): Job['locate'] {
    return validOrUndefined(
      () => parseJob({ version: JOB_VERSION, regions: [], locate: this.locate }).locate,
    );
  }

  get isEdited(): boolean {
    return this.state !== this.opened;
  }

  get isOnDisk(): boolean {
    return this.stored.revision !== undefined;
  }

  isReference(still: Still | undefined): boolean {
    return still !== undefined && this.good[0] !== undefined && keyOf(still) === keyOf(this.good[0]);
  }

  onChange(listener: () => void): void {
    this.listeners.push(listener);
  }

  /** Call it after each edit. */
  changed(): void {
    for (const listener of this.listeners) listener();
  }

  judge(still: Still, { heatMaps = false, job = this.file } = {}): Promise<JudgeReply> {
    const request = { ...this.request, name: this.stored.name, job, picture: still.address, heatMaps };
    return ask('judge', request, [still, ...this.good]);
  }

  /** Resolves with the job's name. Under another name than its own, it is saved as a copy. */
  async save(): Promise<string> {
    const name = this.name.trim();
    const revision = name === this.stored.name ? this.stored.revision : undefined;
    return (await ask<JobReply>('job', { ...this.request, name, revision }, this.good)).name;
  }

  private get request(): object {
    return { job: this.file, good: this.good.map(({ address }) => address) };
  }

  private get state(): string {
    return JSON.stringify([this.name, this.request]);
  }
}
