// gige-cycle: one verdict for each part, in order and by a deadline, and the signals for a PLC.
import type { Node, NodeAPI, NodeDef } from 'node-red';
import type { Camera, CameraStatus } from '../../lib/camera';
import { GigeError, messageOf } from '../../lib/common/errors';
import { isBlank } from '../../lib/common/values';
import { productName } from '../../lib/cycle/changeover';
import type { Readiness } from '../../lib/cycle/cycle';
import type { Part } from '../../lib/cycle/parts';
import type { Failure } from '../../lib/cycle/verdict';
import { finalStop, watchFlowStops } from '../camera/flow-stop';
import { followDeploys } from '../shared/deployments';
import { actionOf, afterFlowStart, copyError, onAction } from '../shared/input';
import type { Message } from '../shared/input';
import { useCamera } from '../shared/use-camera';
import type { CameraAccess } from '../shared/use-camera';
import { Inputs } from './inputs';
import { Outputs } from './outputs';
import { StationProduct } from './product';
import type { ProductProperties } from './product';
import { readProperties } from './properties';
import { Station } from './station';

type CycleConfig = NodeDef & ProductProperties;

const STOPPED: Failure = { reason: 'stop', text: 'The flows were stopped.' };

const faultOf = (refusal: Failure): Readiness => ({ isReady: false, fault: refusal.text, refusal });

/** One running node. What outlives it is in its `Station`. */
class CycleNode {
  private readonly properties;
  private readonly station: Station;
  private readonly outputs: Outputs;
  private readonly access?: CameraAccess;
  private product?: StationProduct;
  private cameraStatus: CameraStatus = { state: 'connected' };
  /** The camera may have lost the product's settings, or failed to take them. */
  private wasAway = false;
  /** Set while the PLC is silent. */
  private plcFault?: string;
  private plcTimer?: NodeJS.Timeout;

  constructor(
    private readonly RED: NodeAPI,
    private readonly node: Node,
    private readonly config: CycleConfig,
  ) {
    this.properties = readProperties(config);
    const { start, deadline } = this.properties;
    this.station = Station.of(node.id);
    const { cycle } = this.station;
    cycle.configure(deadline, start === 'trigger');
    cycle.readiness = () => this.readiness();
    this.outputs = new Outputs(RED, node, cycle, this.properties, () => this.product?.changeover.name);
    if (config.camera) {
      this.access = useCamera(RED, node, config);
      this.cameraStatus = { state: 'connecting' };
      // A deploy sets the camera up anew, and a reject pulse that waits long for that is dropped.
      this.outputs.isHeld = start === 'camera';
      this.access.onStatus((status) => this.onCameraStatus(status));
    }
    this.followExposures();
    this.followInput();
    this.followFlows();
  }

  private readiness(): Readiness {
    const { properties, cameraStatus, product, plcFault } = this;
    if (properties.error) return faultOf({ reason: 'error', text: messageOf(properties.error) });
    if (cameraStatus.error) return faultOf({ reason: 'camera', text: cameraStatus.error.message });
    const { isReady = false, fault = plcFault, refusal } = product?.changeover.readiness ?? {};
    const mayStart = cameraStatus.state === 'connected' && !product?.isLearning && plcFault === undefined;
    return { isReady: isReady && mayStart, fault, refusal };
  }

  private followExposures(): void {
    const { station, outputs } = this;
    station.attach((part, { frame }, isNew) => {
      const objection = this.product?.settings.objectionTo(part.startedAt, frame);
      if (objection) station.cycle.parts.fail(part, objection);
      if (isNew) this.announce(part, {});
      outputs.update();
    });
    station.watch(this.watchedCamera);
  }

  private get watchedCamera(): Camera | undefined {
    return this.properties.start === 'camera' ? this.access?.opened : undefined;
  }

  private followInput(): void {
    const { node, station, outputs } = this;
    const inputs = new Inputs(node, station.cycle, this.properties.start, {
      hasCamera: this.access !== undefined,
      objectionTo: (part, result) => this.started().objectionTo(part, result),
      onTrigger: (product) => {
        this.awaitTrigger();
        if (product !== undefined) this.started().followPlc(product);
      },
    });
    onAction(node, async (msg) => {
      const { changeover } = this.started();
      if (isBlank(msg.action)) {
        try {
          const part = inputs.take(msg);
          if (part) this.announce(part, msg);
        } finally {
          outputs.update();
        }
      } else if (actionOf(msg, undefined, ['reset', 'changeover']) === 'reset') {
        station.cycle.resetCounters();
        outputs.update();
      } else await changeover.change(productName(msg.payload));
    });
  }

  private followFlows(): void {
    const { RED, node, station, outputs } = this;
    const onStarted = (): void => {
      this.product?.followInspect();
      outputs.update();
    };
    const onStopping = (): void => {
      outputs.noteDisabled();
      if (!finalStop()) return;
      // No successor will come, but the next nodes still run at this moment.
      outputs.isHeld = false;
      if (station.cycle.parts.isBusy) node.warn('The flows are stopping, so the parts under way fail.');
      station.cycle.readiness = () => faultOf(STOPPED);
      station.cycle.interrupt(STOPPED);
      outputs.update();
      station.end();
    };
    RED.events.on('flows:started', onStarted).on('flows:stopping', onStopping);
    afterFlowStart(node, () => this.started());
    node.on('close', () => {
      RED.events.off('flows:started', onStarted).off('flows:stopping', onStopping);
      clearTimeout(this.plcTimer);
      this.product?.close();
      if (!finalStop()) station.detach();
      if (this.access?.cameraNode) station.keepOpen(this.access.cameraNode, node);
      outputs.close();
    });
  }

  /** Does what needs the other nodes, once. */
  private started(): StationProduct {
    if (this.product) return this.product;
    const { RED, node, config, station, outputs, properties } = this;
    this.product = new StationProduct(RED, node, config, station, outputs, () => {
      if (this.access) return this.access.camera();
      throw new GigeError(
        'GIGE_BAD_OPTION',
        'the job has settings, but no camera is chosen to write them to.',
      );
    });
    if (properties.error) node.error(copyError(properties.error), {});
    this.awaitTrigger();
    outputs.open();
    return this.product;
  }

  private onCameraStatus(status: CameraStatus): void {
    const { station, cameraStatus: former } = this;
    this.cameraStatus = status;
    if (status.error) station.cycle.interrupt({ reason: 'camera', text: status.error.message });
    // Two addresses may turn out to be one camera, whose connection is then another.
    if (status.state === 'connected') station.watch(this.watchedCamera);
    const isUsable = status.state === 'connected' && status.setting === undefined;
    const isStillConnecting = former.state === 'connecting' && status.state === 'connecting';
    if (isUsable && this.wasAway) this.product?.load();
    if (!isStillConnecting) this.wasAway = !isUsable;
    if (this.outputs.isHeld && status.state !== 'connecting') void this.releaseVerdicts();
    this.outputs.update();
  }

  /** The camera's operations keep their order, so this question is answered once the deploy's plans are applied. */
  private async releaseVerdicts(): Promise<void> {
    await this.access?.opened?.triggering().catch(() => undefined);
    this.outputs.isHeld = false;
    this.outputs.update();
  }

  /** Starts the time within which the PLC must be heard. */
  private awaitTrigger(): void {
    const { triggerTimeout } = this.properties;
    if (triggerTimeout === 0) return;
    this.plcFault = undefined;
    clearTimeout(this.plcTimer);
    this.plcTimer = setTimeout(() => {
      this.plcFault = `The PLC's trigger has not been read for ${triggerTimeout} ms.`;
      this.station.cycle.loseTrigger(this.plcFault);
      this.outputs.update();
    }, triggerTimeout);
  }

  /** A part that has failed at its start needs no picture. */
  private announce(part: Part, msg: Message): void {
    if (part.state !== 'open') return;
    this.node.send([null, null, null, Object.assign(msg, { cycle: part.token, partId: part.id })]);
  }
}

function register(RED: NodeAPI): void {
  watchFlowStops(RED);
  followDeploys(RED);
  Station.followDeploys(RED);
  RED.nodes.registerType('gige-cycle', function (this: Node, config: CycleConfig) {
    RED.nodes.createNode(this, config);
    new CycleNode(RED, this, config);
  });
}

export = register;
