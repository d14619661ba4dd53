// gige-simulator: drives a simulated camera's inputs, faults, conveyor and power, and emits what it does.
import type { EventEmitter } from 'node:events';
import type { Node, NodeAPI, NodeDef, NodeMessage } from 'node-red';
import { GigeError } from '../../lib/common/errors';
import { booleanFrom, isRecord, oneOf, onlyKeys } from '../../lib/common/values';
import { OPTO_INPUTS } from '../../lib/signals/cross-point';
import type { OptoInput } from '../../lib/signals/cross-point';
import type { ConveyorChanges, Faults, Simulator, SimulatorEvents } from '../../lib/simulator';
import { PART_EVENTS } from '../../lib/simulator/events';
import { parseFaults } from '../../lib/simulator/faults';
import { DEFAULT_CONVEYOR, parseConveyor } from '../../lib/simulator/scene/conveyor-settings';
import { finalStop } from '../camera/flow-stop';
import { simulatorBehind } from '../camera/options';
import { actionOf, copyError, onAction, refuseToRun } from '../shared/input';
import { withDefaults } from '../shared/properties';
import { useCamera } from '../shared/use-camera';
import type { CameraAccess } from '../shared/use-camera';
import { ACTIONS, DEFAULT_INPUT, DEFAULT_WIDTH, fromJson, parseWidth } from './properties';
import type { Action } from './properties';

const DEFAULTS = {
  input: DEFAULT_INPUT,
  width: DEFAULT_WIDTH,
  conveyor: {},
  faults: {},
  emitOutputs: true,
  emitParts: true,
};
const DEFAULT_DOWN_MS = 1000;

/** By node id: the belts that stand while a deploy replaces the node that starts them. */
const standing = new Map<string, { simulator: Simulator; camera?: string }>();

function resumeBelt(nodeId: string): void {
  standing
    .get(nodeId)
    ?.simulator.setConveyor({ running: true })
    .catch(() => undefined);
  standing.delete(nodeId);
}

type SimulatorConfig = NodeDef & { camera?: string } & Record<string, unknown>;

interface SimulatorOptions {
  input: OptoInput;
  width: number;
  conveyor: ConveyorChanges;
  faults: Partial<Faults>;
  emitOutputs: boolean;
  emitParts: boolean;
}

function parseProperties(config: SimulatorConfig): SimulatorOptions {
  const properties = withDefaults(config, DEFAULTS);
  actionOf({}, config.action, ACTIONS);
  return {
    input: oneOf('The input', properties.input, OPTO_INPUTS),
    width: parseWidth(properties.width),
    conveyor: parseConveyor(fromJson('The conveyor', properties.conveyor)),
    faults: parseFaults(fromJson('The list of faults', properties.faults)),
    emitOutputs: booleanFrom('emitOutputs', properties.emitOutputs),
    emitParts: booleanFrom('emitParts', properties.emitParts),
  };
}

/** An action's options. Any other payload, such as an Inject node's timestamp, only fires it. */
function payloadOptions(action: Action, payload: unknown, keys: string[]): Record<string, unknown> {
  if (!isRecord(payload)) return {};
  onlyKeys(`the payload of ${action}`, payload, keys);
  return payload;
}

class SimulatorControl {
  closed = false;
  private attached?: Simulator;
  /** What this node has changed. The simulator outlives a redeploy, and a fault must not outlive its node. */
  private readonly changed = { faults: new Set<string>(), conveyor: new Set<string>(), power: false };
  private readonly unsubscribe: (() => void)[] = [];

  constructor(
    private readonly node: Node,
    private readonly access: CameraAccess,
    private readonly options: SimulatorOptions,
  ) {}

  /** After a crash there is a new simulator, which is set up as the first one was. */
  async simulator(): Promise<Simulator> {
    this.access.camera();
    const simulator = await this.access.cameraNode!.simulator();
    if (this.closed) throw new GigeError('GIGE_CLOSED', 'the node was closed.');
    if (simulator === this.attached) return simulator;
    this.attached = simulator;
    const { emitOutputs, emitParts, conveyor, faults } = this.options;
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
        const { input = this.options.input, width = this.options.width } = payloadOptions(action, payload, [
          'input',
          'width',
        ]);
        await simulator.pulseInput(input as OptoInput, parseWidth(width));
        return this.recordInputUse(input);
      }
      case 'set': {
        const given = isRecord(payload)
          ? payloadOptions(action, payload, [...OPTO_INPUTS])
          : { [this.options.input]: payload };
        const levels = Object.entries(given).map(
          ([name, level]) => [name, booleanFrom(name, level)] as const,
        );
        for (const [name] of levels) this.recordInputUse(name);
        return void (await Promise.all(
          levels.map(([name, level]) => simulator.setInput(name as OptoInput, level)),
        ));
      }
      case 'feed':
        return this.setConveyor(
          simulator,
          parseConveyor({ advance: payloadOptions(action, payload, ['parts']).parts ?? 1 }),
        );
      case 'conveyor':
        return this.setConveyor(simulator, parseConveyor(fromJson('The conveyor', payload)));
      case 'faults':
        return this.setFaults(simulator, parseFaults(fromJson('The list of faults', payload)));
      case 'mend':
        await simulator.clearFaults();
        return this.setFaults(simulator, {});
      case 'power-cycle': {
        const { downMs = DEFAULT_DOWN_MS } = payloadOptions(action, payload, ['downMs']);
        return simulator.powerCycle({ downMs: downMs as number });
      }
      case 'power-off':
      case 'power-on':
        this.changed.power = action === 'power-off';
        return simulator.setPower(action === 'power-on');
      case 'read':
        return simulator.statistics();
    }
  }

  async close(hasSuccessor: boolean): Promise<void> {
    this.closed = true;
    if (!hasSuccessor) resumeBelt(this.node.id);
    const { attached: simulator, changed } = this;
    if (!simulator) return;
    for (const unsubscribe of this.unsubscribe) unsubscribe();
    // A belt that the flow starts would otherwise carry parts past the gate during the deploy.
    const stands = hasSuccessor && this.options.conveyor.running === false;
    if (stands) {
      standing.set(this.node.id, { simulator, camera: this.access.cameraNode?.id });
      changed.conveyor.delete('running');
    }
    const defaults = Object.entries(DEFAULT_CONVEYOR).filter(([key]) => changed.conveyor.has(key));
    // The simulator may be closing too, and then there is nothing to restore.
    await Promise.allSettled([
      simulator.setFaults(Object.fromEntries([...changed.faults].map((name) => [name, false]))),
      stands && simulator.setConveyor({ running: false }),
      simulator.setConveyor(Object.fromEntries(defaults)),
      changed.power && simulator.setPower(true),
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

  private recordInputUse(name: unknown): void {
    if (oneOf('input', name, OPTO_INPUTS) === 'optIn1') this.changed.conveyor.add('barrier');
  }

  private async setConveyor(simulator: Simulator, changes: ConveyorChanges): Promise<void> {
    for (const key of Object.keys(changes)) this.changed.conveyor.add(key === 'advance' ? 'running' : key);
    await simulator.setConveyor(changes);
  }

  private async setFaults(simulator: Simulator, faults: Partial<Faults>): Promise<void> {
    for (const name of Object.keys(faults)) this.changed.faults.add(name);
    const names = Object.keys(await simulator.setFaults(faults));
    const text = names.length > 1 ? `${names.length} faults` : names[0];
    this.access.status.show(text, 'yellow');
  }
}

function run(node: Node, config: SimulatorConfig, options: SimulatorOptions, access: CameraAccess): void {
  const control = new SimulatorControl(node, access, options);
  const hosted = access.opened && simulatorBehind(access.opened);
  if (hosted && options.conveyor.running === false) {
    hosted.startsStanding = true;
    node.on('close', () => (hosted.startsStanding = false));
  }
  let reported = false;
  const attach = async (): Promise<void> => {
    try {
      await control.simulator();
    } catch (error) {
      if (reported || !access.opened || copyError(error).code === 'GIGE_CLOSED') return;
      reported = true;
      access.status.fail(error);
      node.error(copyError(error), {});
    }
  };
  access.onStatus(() => void attach());
  node.on('close', (isRemoved: boolean, done: () => void) => {
    void control.close(!isRemoved && !finalStop()).then(done);
  });
  onAction(node, async (msg, send) => {
    const action = actionOf(msg, config.action, ACTIONS);
    const payload = await control.act(action, msg.payload).catch((error: unknown) => {
      // A message may come while a deploy closes the camera, and the deploy would undo its change anyway.
      if (!control.closed && (!access.opened || access.cameraNode?.current())) throw error;
    });
    if (payload) send(Object.assign(msg, { topic: 'statistics', payload }));
  });
}

function register(RED: NodeAPI): void {
  RED.nodes.registerType('gige-simulator', function (this: Node, config: SimulatorConfig) {
    RED.nodes.createNode(this, config);
    let options: SimulatorOptions | undefined;
    try {
      options = parseProperties(config);
      run(this, config, options, useCamera(RED, this, config));
    } catch (error) {
      refuseToRun(this, error, onAction);
    }
    if (standing.get(this.id)?.camera !== config.camera || options?.conveyor.running !== false)
      resumeBelt(this.id);
  });
}

export = register;
