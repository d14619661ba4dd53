// The entry point of the simulator's thread. index.ts calls it, with arguments that it has checked.
import { workerData } from 'node:worker_threads';
import { SerialQueue } from '../common/serial-queue';
import { post, serve } from '../common/thread';
import type { SimulatorEvents } from './events';
import type { Setup } from './options';
import { PictureFeed } from './replay/feed';
import type { ReplayPicture } from './replay/feed';
import type { ConveyorChanges, ConveyorSettings } from './scene/conveyor-settings';
import { labelOf } from './scene/label';
import { Simulation } from './simulation';
import { prepareScene } from './sensor/render';

/** An event on its way out of the thread. */
export interface WorkerEvent {
  name: keyof SimulatorEvents | 'pictureWanted';
  data?: unknown;
}

const setup = workerData as Setup;
if (!setup.replay) prepareScene(setup.model === 'CB-030GE' ? 'bayer' : 'mono');
const simulation = new Simulation(setup, (name, data) => post<WorkerEvent>({ name, data }));

/** Wraps a method so that simulated time is brought up to date before it runs. */
function synced<Args extends unknown[], Value>(method: (...args: Args) => Value): (...args: Args) => Value {
  return (...args) => {
    simulation.timeline.advance();
    return method(...args);
  };
}

const changeConveyor = synced(simulation.setConveyor.bind(simulation));
/** Encoding a label takes a moment, and changes must keep their order. */
const conveyorChanges = new SerialQueue();

async function setConveyor(changes: ConveyorChanges): Promise<ConveyorSettings> {
  if (changes.code !== undefined)
    simulation.conveyor.label = changes.code ? await labelOf(changes.code) : undefined;
  return changeConveyor(changes);
}

/** The first picture comes before `start`, and each further one answers a `pictureWanted`. */
function addPicture(picture: ReplayPicture): void {
  if (simulation.pictures) simulation.pictures.add(picture);
  else simulation.pictures = new PictureFeed(picture, () => post<WorkerEvent>({ name: 'pictureWanted' }));
}

const api = {
  addPicture: synced(addPicture),
  start: () => setConveyor({ code: setup.conveyor.code ?? '' }).then(() => simulation.start()),
  setFaults: synced(simulation.setFaults.bind(simulation)),
  setInput: synced(simulation.setInput.bind(simulation)),
  pulseInput: synced(simulation.pulseInput.bind(simulation)),
  setConveyor: (changes: ConveyorChanges) => conveyorChanges.run(() => setConveyor(changes)),
  watchParts: synced((watched: boolean) => simulation.conveyor.watch(watched)),
  trace: synced(simulation.trace.bind(simulation)),
  readRegister: synced(simulation.readRegister.bind(simulation)),
  statistics: synced(simulation.statistics.bind(simulation)),
  setPower: synced(simulation.setPower.bind(simulation)),
  powerCycle: synced(simulation.powerCycle.bind(simulation)),
  moveTo: synced(simulation.moveTo.bind(simulation)),
};
/** The calls that the thread answers. */
export type WorkerApi = typeof api;

serve(api);
