// Which versions of the trigger and GPIO nodes are deployed, and what each has set up in each camera.
// A program that uses the library alone registers no node, and so nothing is recorded or removed.

/** An output, a pulse generator or the trigger mode, as one node has set it up. */
export interface RouteRecord {
  /** The node's revision: it changes when the node is edited. */
  revision: string;
  resource: string;
  /** The source that a stored plan gave it. Missing for the trigger mode, and for what a message set up. */
  value?: string;
  /** Connected by `set` or `pulse`, to a soft trigger that the user did not choose. */
  isAutomatic?: boolean;
}

/** The records of each camera, by its MAC. */
export type RouteRecords = Record<string, RouteRecord[]>;

/** Each start of a simulator is a new camera. */
const MAX_CAMERAS = 100;

class Deployments {
  /** While a deploy is under way or the flows are stopped, a node that is missing may yet come back. */
  isComplete = false;
  private readonly revisions = new Map<string, string>();
  private records: RouteRecords = {};
  private save?: (records: RouteRecords) => void;

  /** Starts from the records of an earlier run, and hands each change to `save`. */
  useStorage(records: RouteRecords, save: (records: RouteRecords) => void): void {
    [this.records, this.save] = [records, save];
  }

  /** Registers a running node, until the returned function is called. */
  add(owner: string, revision: string): () => void {
    this.revisions.set(owner, revision);
    return () => void this.revisions.delete(owner);
  }

  revisionOf(owner: string): string | undefined {
    return this.revisions.get(owner);
  }

  isDeployed(revision: string): boolean {
    return [...this.revisions.values()].includes(revision);
  }

  recordsOf(camera: string): RouteRecord[] {
    return this.records[camera] ?? [];
  }

  setRecords(camera: string, records: RouteRecord[]): void {
    if (JSON.stringify(records) === JSON.stringify(this.recordsOf(camera))) return;
    const others = Object.entries(this.records).filter(([key]) => key !== camera);
    this.records = Object.fromEntries(others.slice(1 - MAX_CAMERAS));
    if (records.length > 0) this.records[camera] = records;
    this.save?.(this.records);
  }
}

/** One for the process, as the pool of connections is: the records outlive a connection. */
export const deployments = new Deployments();
