// The simulator's thread. Its arguments have been checked by lib/simulator/index.ts.
import { workerData } from 'node:worker_threads';
import { post, serve } from '../common/thread';
import type { Endpoint } from '../gvcp/udp';
import type { SimulatorEvents } from './events';
import type { Setup } from './options';
import { Simulation } from './simulation';
import { prepareScene } from './sensor/render';

export interface WorkerEvent {
  name: keyof SimulatorEvents;
  data: unknown;
}

const setup = workerData as Setup;
prepareScene(setup.model === 'CB-030GE' ? 'bayer' : 'mono');
const simulation = new Simulation(setup, (name, data) => post<WorkerEvent>({ name, data }));

/** Brings simulated time up to date before `method` acts. */
function now<Args extends unknown[], Value>(method: (...args: Args) => Value): (...args: Args) => Value {
  return (...args) => {
    simulation.timeline.advance();
    return method(...args);
  };
}

const api = {
  start: (): Promise<Endpoint> => simulation.start().then(() => simulation.network.endpoint),
  setFaults: now(simulation.setFaults.bind(simulation)),
  setInput: now(simulation.setInput.bind(simulation)),
  pulseInput: now(simulation.pulseInput.bind(simulation)),
  setConveyor: now(simulation.setConveyor.bind(simulation)),
  watchParts: now((watched: boolean) => simulation.conveyor.watch(watched)),
  trace: now(simulation.trace.bind(simulation)),
  readRegister: now(simulation.readRegister.bind(simulation)),
  statistics: now(simulation.statistics.bind(simulation)),
  setPower: now(simulation.setPower.bind(simulation)),
  powerCycle: now(simulation.powerCycle.bind(simulation)),
  moveTo: now(simulation.moveTo.bind(simulation)),
};
export type WorkerApi = typeof api;

serve(api);
