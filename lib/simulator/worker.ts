// The simulator's thread. Its arguments have been checked by lib/simulator/index.ts.
import { workerData } from 'node:worker_threads';
import { post, serve } from '../common/thread';
import type { Endpoint } from '../gvcp/udp';
import type { SimulatorEvents } from './events';
import type { Setup } from './options';
import { Rig } from './rig';
import { prepareScene } from './scene/render';

export interface WorkerEvent {
  name: keyof SimulatorEvents;
  data: unknown;
}

const setup = workerData as Setup;
prepareScene(setup.model === 'CB-030GE' ? 'bayer' : 'mono');
const rig = new Rig(setup, (name, data) => post<WorkerEvent>({ name, data }));

/** Brings simulated time up to date before `method` acts. */
function now<Args extends unknown[], Value>(method: (...args: Args) => Value): (...args: Args) => Value {
  return (...args) => {
    rig.timeline.advance();
    return method(...args);
  };
}

const api = {
  start: (): Promise<Endpoint> => rig.start().then(() => rig.network.endpoint),
  setFaults: now(rig.setFaults.bind(rig)),
  setInput: now(rig.setInput.bind(rig)),
  pulseInput: now(rig.pulseInput.bind(rig)),
  setConveyor: now(rig.setConveyor.bind(rig)),
  watchParts: now((watched: boolean) => rig.conveyor.watch(watched)),
  trace: now(rig.trace.bind(rig)),
  readRegister: now(rig.readRegister.bind(rig)),
  statistics: now(rig.statistics.bind(rig)),
  setPower: now(rig.setPower.bind(rig)),
  powerCycle: now(rig.powerCycle.bind(rig)),
  moveTo: now(rig.moveTo.bind(rig)),
};
export type WorkerApi = typeof api;

serve(api);
