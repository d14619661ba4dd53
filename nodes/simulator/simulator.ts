// gige-simulator: drives a simulated camera's inputs, faults, conveyor and power, and emits what it does.
import type { EventEmitter } from 'node:events';
import type { Node, NodeAPI, NodeDef, NodeMessage } from 'node-red';
import { GigeError } from '../../lib/common/errors';
import { booleanFrom, isBlank, isRecord, oneOf, onlyKeys } from '../../lib/common/values';
import { OPTO_INPUTS } from '../../lib/signals/cross-point';
import type { OptoInput } from '../../lib/signals/cross-point';
import type { ConveyorChanges, Faults, Simulator, SimulatorEvents } from '../../lib/simulator';
import { PART_EVENTS } from '../../lib/simulator/events';
import { parseFaults } from '../../lib/simulator/faults';
import { DEFAULT_CONVEYOR, parseConveyor } from '../../lib/simulator/scene/conveyor-settings';
import { actionOf, copyOf, onAction, refuseToRun } from '../shared/input';
import { useCamera } from '../shared/use-camera';
import type { CameraUse } from '../shared/use-camera';
import { ACTIONS, DEFAULT_INPUT, DEFAULT_WIDTH, fromJson, parseWidth } from './properties';
import type { Action } from './properties';

const DEFAULT_DOWN_MS = 1000;

type SimulatorConfig = NodeDef & { camera?: string } & {
  [Name in 'action' | 'input' | 'width' | 'conveyor' | 'faults' | 'emitOutputs' | 'emitParts']?: unknown;
};

interface Plan {
  input: OptoInput;
  width: number;
  conveyor: ConveyorChanges;
  faults: Partial<Faults>;
  emitOutputs: boolean;
  emitParts: boolean;
}

function planOf(config: SimulatorConfig): Plan {
  const given = (name: keyof SimulatorConfig, fallback: unknown): unknown =>
    isBlank(config[name]) ? fallback : config[name];
  actionOf({}, config.action, ACTIONS);
  return {
    input: oneOf('The input', given('input', DEFAULT_INPUT), OPTO_INPUTS),
    width: parseWidth(given('width', DEFAULT_WIDTH)),
    conveyor: parseConveyor(fromJson('The conveyor', given('conveyor', {}))),
    faults: parseFaults(fromJson('The list of faults', given('faults', {}))),
    emitOutputs: booleanFrom('emitOutputs', given('emitOutputs', true)),
    emitParts: booleanFrom('emitParts', given('emitParts', true)),
  };
}

/** An action's options. Any other payload, such as an Inject node's timestamp, only fires it. */
function optionsIn(action: Action, payload: unknown, keys: string[]): Record<string, unknown> {
  if (!isRecord(payload)) return {};
  onlyKeys(`the payload of ${action}`, payload, keys);
  return payload;
}

class Driver {
  private attached?: Simulator;
  private closed = false;
  /** What this node has changed. The simulator outlives a redeploy, and a fault must not outlive its node. */
  private readonly touched = { faults: new Set<string>(), conveyor: new Set<string>(), power: false };
  private readonly unsubscribe: (() => void)[] = [];

  constructor(
    private readonly node: Node,
    private readonly use: CameraUse,
    private readonly plan: Plan,
  ) {}

  /** After a crash there is a new simulator, which is set up as the first one was. */
  async simulator(): Promise<Simulator> {
    this.use.camera();
    const simulator = await this.use.cameraNode!.simulator();
    if (this.closed) throw new GigeError('GIGE_CLOSED', 'the node was closed.');
    if (simulator === this.attached) return simulator;
    this.attached = simulator;
    const { emitOutputs, emitParts, conveyor, faults } = this.plan;
    if (emitOutputs)
      this.relay(simulator, 'output', ({ name, level, ns }) => ({ topic: name, payload: level, ns }));
    for (const topic of emitParts ? PART_EVENTS : []) {
      this.relay(simulator, topic, ({ ns, ...payload }) => ({ topic, payload, ns }));
    }
    await Promise.all([this.setConveyor(simulator, conveyor), this.setFaults(simulator, faults)]);
    return simulator;
  }

  /** Gives what is to be sent on, if anything. */
  async act(action: Action, payload: unknown): Promise<object | void> {
    const simulator = await this.simulator();
    switch (action) {
      case 'pulse': {
        const { input = this.plan.input, width = this.plan.width } = optionsIn(action, payload, [
          'input',
          'width',
        ]);
        await simulator.pulseInput(input as OptoInput, parseWidth(width));
        return this.noteInput(input);
      }
      case 'set': {
        const given = isRecord(payload)
          ? optionsIn(action, payload, [...OPTO_INPUTS])
          : { [this.plan.input]: payload };
        const levels = Object.entries(given).map(
          ([name, level]) => [name, booleanFrom(name, level)] as const,
        );
        for (const [name] of levels) this.noteInput(name);
        return void (await Promise.all(
          levels.map(([name, level]) => simulator.setInput(name as OptoInput, level)),
        ));
      }
      case 'feed':
        return this.setConveyor(
          simulator,
          parseConveyor({ advance: optionsIn(action, payload, ['parts']).parts ?? 1 }),
        );
      case 'conveyor':
        return this.setConveyor(simulator, parseConveyor(fromJson('The conveyor', payload)));
      case 'faults':
        return this.setFaults(simulator, parseFaults(fromJson('The list of faults', payload)));
      case 'mend':
        await simulator.clearFaults();
        return this.setFaults(simulator, {});
      case 'power-cycle': {
        const { downMs = DEFAULT_DOWN_MS } = optionsIn(action, payload, ['downMs']);
        return simulator.powerCycle({ downMs: downMs as number });
      }
      case 'power-off':
      case 'power-on':
        this.touched.power = action === 'power-off';
        return simulator.setPower(action === 'power-on');
      case 'read':
        return simulator.statistics();
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    const { attached: simulator, touched } = this;
    if (!simulator) return;
    for (const unsubscribe of this.unsubscribe) unsubscribe();
    const defaults = Object.entries(DEFAULT_CONVEYOR).filter(([key]) => touched.conveyor.has(key));
    // The simulator may be closing too, and then there is nothing to put right.
    await Promise.allSettled([
      simulator.setFaults(Object.fromEntries([...touched.faults].map((name) => [name, false]))),
      simulator.setConveyor(Object.fromEntries(defaults)),
      touched.power && simulator.setPower(true),
    ]);
  }

  private relay<Name extends keyof SimulatorEvents>(
    simulator: EventEmitter,
    name: Name,
    toMessage: (event: SimulatorEvents[Name]) => NodeMessage,
  ): void {
    const listener = (event: SimulatorEvents[Name]): void => this.node.send(toMessage(event));
    simulator.on(name, listener);
    this.unsubscribe.push(() => simulator.off(name, listener));
  }

  private noteInput(name: unknown): void {
    if (oneOf('input', name, OPTO_INPUTS) === 'optIn1') this.touched.conveyor.add('barrier');
  }

  private async setConveyor(simulator: Simulator, changes: ConveyorChanges): Promise<void> {
    for (const key of Object.keys(changes)) this.touched.conveyor.add(key === 'advance' ? 'running' : key);
    await simulator.setConveyor(changes);
  }

  private async setFaults(simulator: Simulator, faults: Partial<Faults>): Promise<void> {
    for (const name of Object.keys(faults)) this.touched.faults.add(name);
    const names = Object.keys(await simulator.setFaults(faults));
    const text = names.length > 1 ? `${names.length} faults` : names[0];
    this.use.status.show(text, 'yellow');
  }
}

function drive(node: Node, config: SimulatorConfig, plan: Plan, use: CameraUse): void {
  const driver = new Driver(node, use, plan);
  let reported = false;
  const attach = async (): Promise<void> => {
    try {
      await driver.simulator();
    } catch (error) {
      if (reported || !use.opened || copyOf(error).code === 'GIGE_CLOSED') return;
      reported = true;
      use.status.fail(error);
      node.error(copyOf(error), {});
    }
  };
  use.onStatus(() => void attach());
  node.on('close', (done: () => void) => void driver.close().then(done));
  onAction(node, async (msg, send) => {
    const payload = await driver.act(actionOf(msg, config.action, ACTIONS), msg.payload);
    if (payload) send(Object.assign(msg, { topic: 'statistics', payload }));
  });
}

function register(RED: NodeAPI): void {
  RED.nodes.registerType('gige-simulator', function (this: Node, config: SimulatorConfig) {
    RED.nodes.createNode(this, config);
    try {
      drive(this, config, planOf(config), useCamera(RED, this, config));
    } catch (error) {
      refuseToRun(this, error, onAction);
    }
  });
}

export = register;
