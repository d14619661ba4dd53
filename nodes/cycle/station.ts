// What a gige-cycle node hands to its successor: a redeploy replaces the node, but not the parts on the belt.
import type { Node, NodeAPI } from 'node-red';
import type { Camera } from '../../lib/camera';
import type { Exposure } from '../../lib/camera/frames/exposures';
import { monotonicMs } from '../../lib/common/clock';
import { SerialQueue } from '../../lib/common/serial-queue';
import { Cycle } from '../../lib/cycle/cycle';
import { dueAt } from '../../lib/cycle/parts';
import type { Part } from '../../lib/cycle/parts';
import type { Failure } from '../../lib/cycle/verdict';
import type { Message } from '../shared/input';
import type { CameraNode } from '../shared/use-camera';
import { frameKey } from './messages';
import type { StoredProduct } from './stored-product';

const REDEPLOY: Failure = { reason: 'redeploy', text: 'The flow was deployed while the part was under way.' };

/** What the running node does about an exposure's part. `isNew` if it has only now started. */
type ExposureListener = (part: Part, exposure: Exposure, isNew: boolean) => void;

const stations = new Map<string, Station>();

/** Milliseconds until the deadline of the part that `msg` is on its way to be judged for, if there is one. */
export function timeLeftFor({ cycle: token, verdict }: Message): number | undefined {
  if (typeof token !== 'string' || verdict !== undefined) return undefined;
  const part = [...stations.values()].map(({ cycle }) => cycle.parts.find(token)).find(Boolean);
  return part && dueAt(part) - monotonicMs();
}

/** The state of one gige-cycle node, by its id. */
export class Station {
  readonly cycle = new Cycle<Message>(() => ({ isReady: false }));
  product?: StoredProduct;
  /** A node may still be writing a product's settings when its successor begins. */
  readonly settingsQueue = new SerialQueue();
  /** Undefined between two nodes. */
  private listener?: ExposureListener;
  private readonly exposed = new WeakMap<Exposure, Part>();
  private stopWatching?: () => void;
  private releaseCamera?: () => void;

  private constructor(private readonly id: string) {}

  static of(id: string): Station {
    if (!stations.has(id)) stations.set(id, new Station(id));
    return stations.get(id)!;
  }

  /** Ends the stations whose node a deploy has removed. Call it as the node type is registered. */
  static followDeploys(RED: NodeAPI): void {
    Station.warn = (text) => RED.log.warn(text);
    RED.events.off('flows:started', Station.endDeserted).on('flows:started', Station.endDeserted);
  }

  private static warn: (text: string) => void;

  private static readonly endDeserted = (): void => {
    for (const station of stations.values()) {
      if (station.listener) continue;
      let parts = 0;
      while (station.cycle.take(Infinity)) parts++;
      if (parts > 0)
        Station.warn(`gige-cycle ${station.id} was removed before ${parts} parts had their verdict.`);
      station.end();
    }
  };

  attach(listener: ExposureListener): void {
    this.listener = listener;
  }

  /** Until the next node attaches, every part fails. That node sends the verdicts. */
  detach(): void {
    this.listener = undefined;
    this.cycle.readiness = () => ({ isReady: false, refusal: REDEPLOY });
    this.cycle.interrupt(REDEPLOY);
  }

  /** Starts a part with each exposure of `camera`, also between two nodes. Without one it stops. */
  watch(camera?: Camera): void {
    this.stopWatching?.();
    this.stopWatching = camera?.watchExposures((exposure) => this.onExposure(exposure));
    this.releaseCamera?.();
    this.releaseCamera = undefined;
  }

  /** Keeps the watched camera open in the name of a node that is closing, until the next `watch`. */
  keepOpen(cameraNode: CameraNode, user: Node): void {
    if (!this.stopWatching) return;
    cameraNode.acquire(user);
    this.releaseCamera = () => cameraNode.release(user);
  }

  end(): void {
    this.watch();
    stations.delete(this.id);
  }

  private onExposure(exposure: Exposure): void {
    const { cycle } = this;
    const known = this.exposed.get(exposure);
    const part = known ?? cycle.start(exposure.at);
    this.exposed.set(exposure, part);
    if (exposure.frame) cycle.parts.addKey(part, frameKey(exposure.frame)!);
    if (exposure.lost)
      cycle.parts.fail(part, { reason: 'lost', text: `Its frame was lost: ${exposure.lost}.` });
    if (this.listener) this.listener(part, exposure, !known);
    // A deploy that fails to start the flows leaves nobody to send the verdicts.
    else if (cycle.parts.isFull) cycle.take(Infinity);
  }
}
