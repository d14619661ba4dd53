// Which versions of the trigger and GPIO nodes are deployed, and what each has set up in each camera.
// A program that uses the library alone registers no node, and so nothing is recorded or removed.
import { NO_MAC } from '../../gvcp/discovery/discover';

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

/** What tells one camera from another. */
export interface CameraIdentity {
  mac: string;
  address: string;
}

/** Its MAC. Software cameras have none, and only their address tells them apart. */
export function keyOfCamera(camera: CameraIdentity | undefined): string | undefined {
  return camera?.mac === NO_MAC ? camera.address : camera?.mac;
}

interface DeployedNode {
  owner: string;
  revision: string;
  /** Undefined until its camera has connected. */
  camera(): CameraIdentity | undefined;
}

class Deployments {
  /** False while a deploy is under way or the flows are stopped: a node that is missing may yet come back. */
  isComplete?: boolean;
  private readonly nodes = new Set<DeployedNode>();
  private records: RouteRecords = {};
  private save?: (records: RouteRecords) => void;

  /** Starts from the records of an earlier run, and hands each change to `save`. */
  useStorage(records: RouteRecords, save: (records: RouteRecords) => void): void {
    [this.records, this.save] = [records, save];
  }

  /** Registers a running node, once for each of its cameras, until the returned function is called. */
  add(node: DeployedNode): () => void {
    this.nodes.add(node);
    return () => void this.nodes.delete(node);
  }

  revisionOf(owner: string): string | undefined {
    return [...this.nodes].find((node) => node.owner === owner)?.revision;
  }

  /** Whether a node of this revision is deployed, and not known to use another camera than `cameraKey`. */
  isDeployed(revision: string, cameraKey: string | undefined): boolean {
    return [...this.nodes].some(
      (node) => node.revision === revision && (keyOfCamera(node.camera()) ?? cameraKey) === cameraKey,
    );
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
