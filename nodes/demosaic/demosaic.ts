// gige-demosaic: converts raw frames to pictures.
import path from 'node:path';
import type { Node, NodeAPI, NodeDef } from 'node-red';
import { isBlank, numberIn, oneOf } from '../../lib/common/values';
import { acquireImageWorker } from '../../lib/image';
import type { Developed, Gains, Picture, Rectangle } from '../../lib/image';
import { isPictureFile } from '../../lib/image/decode';
import { PoolClient } from '../../lib/image/thread-pool';
import { offerPicture } from '../admin';
import { frameOf, setFrame } from '../shared/frame-message';
import type { FrameFields } from '../shared/frame-message';
import { onInput, refuseToRun, typedValue } from '../shared/input';
import type { Message } from '../shared/input';
import { withDefaults } from '../shared/properties';
import { NodeStatus } from '../shared/status';
import { FrameQueue } from './frame-queue';
import type { Job } from './frame-queue';
import { optionsOf, QUEUE_MEGABYTES, WHEN_BUSY, withChanges } from './properties';
import type { Options } from './properties';
import { registerDemosaicRoutes } from './routes';
import type { tasks } from './tasks';

const DEFAULTS = { whenBusy: 'queue', queueMegabytes: 32, overridesType: 'msg' };

type DemosaicConfig = NodeDef & Record<string, unknown>;

/** How one frame is developed. */
interface Choice {
  options: Options;
  measured?: Gains;
}

type Source = Picture & { frame: FrameFields };

interface Outcome extends Choice {
  frame: FrameFields;
  developed: Developed;
}

function payloadOf({ developed, options }: Outcome): unknown {
  const { data, width, height, channels, depth } = developed;
  if (options.output !== 'image') return data;
  return {
    data,
    width,
    height,
    channels,
    colorSpace: channels === 1 ? 'GRAY' : 'RGB',
    dtype: `uint${depth}`,
  };
}

/** msg.frame of the output. */
function describe({ frame, developed, options, measured }: Outcome, skipped: number): FrameFields {
  const { width, height, pixelFormat, encoding } = developed;
  const { crop } = options;
  const fields: FrameFields = Object.assign({}, frame, { width, height, pixelFormat, skipped });
  if (encoding) fields.encoding = encoding;
  if (crop) {
    fields.offsetX = (Number(frame.offsetX) || 0) + crop.x;
    fields.offsetY = (Number(frame.offsetY) || 0) + crop.y;
  }
  if (measured) fields.whiteBalance = { ...measured };
  return fields;
}

function run(RED: NodeAPI, node: Node, config: DemosaicConfig): void {
  const { whenBusy, queueMegabytes, overridesType } = withDefaults(config, DEFAULTS);
  const { greyPatch: ownPatch, ...fixed } = optionsOf((name) => config[name]);
  const hasOverrides = !isBlank(config.overrides);
  const queue = new FrameQueue(
    oneOf('whenBusy', whenBusy, WHEN_BUSY),
    numberIn('The queue size', queueMegabytes, QUEUE_MEGABYTES),
  );
  const status = NodeStatus.of(node);
  const worker = acquireImageWorker();
  let files: PoolClient<typeof tasks> | undefined;
  /** The last white balance that could be measured. */
  let measured: Gains | undefined;
  let measuring: Promise<unknown> = Promise.resolve();

  /** The node's own patch is measured until that succeeds; one in the overrides, on each frame that has it. */
  function balance(
    picture: Picture,
    asked: Rectangle | undefined,
    options: Options,
  ): Promise<Gains | undefined> {
    const { black, white, levelDepth } = options;
    const next = measuring.then(async () => {
      const patch = asked ?? (measured ? undefined : ownPatch);
      if (patch) measured = await worker.greyGains(picture, patch, { black, white, levelDepth });
      return measured;
    });
    measuring = next.catch(() => undefined);
    return next;
  }

  /** The options with the message's overrides and the measured white balance. */
  async function optionsFor(picture: Picture, msg: Message): Promise<Choice> {
    const changes = hasOverrides
      ? await typedValue(RED, node, msg, config.overrides, String(overridesType))
      : undefined;
    const { greyPatch, ...options }: Options = isBlank(changes) ? fixed : withChanges(fixed, changes);
    const gains = await balance(picture, greyPatch, options).catch((error: unknown) => {
      // Show the frame anyway, so that the user can move the patch in the dialog.
      offerPicture(node, picture);
      throw error;
    });
    // Configured gains are multiplied by the measured ones.
    if (gains) {
      const { red = 1, green = 1, blue = 1 } = options.gains ?? {};
      options.gains = { red: red * gains.red, green: green * gains.green, blue: blue * gains.blue };
    }
    return { options, measured: gains };
  }

  async function develop(picture: Source, msg: Message): Promise<Outcome> {
    const { options, measured }: Choice =
      hasOverrides || ownPatch ? await optionsFor(picture, msg) : { options: fixed };
    offerPicture(node, { options, ...picture });
    return { developed: await worker.develop(picture, options), frame: picture.frame, options, measured };
  }

  /** The frame in a message, or the work of reading it from a recorded file, as a "read file" node sends it. */
  function jobFor(msg: Message): Omit<Job<Outcome>, 'emit'> {
    const { payload } = msg;
    try {
      const picture = frameOf(msg);
      const { skipped, snap } = picture.frame;
      return {
        bytes: picture.pixels.length,
        skipped: Number.isSafeInteger(skipped) ? Math.max(Number(skipped), 0) : 0,
        snap: snap === true,
        work: () => develop(picture, msg),
      };
    } catch (error) {
      if (!(payload instanceof Uint8Array && isPictureFile(payload))) throw error;
      const work = async (): Promise<Outcome> => {
        const pool = (files ??= new PoolClient<typeof tasks>(path.join(__dirname, 'tasks.js')));
        const recorded = await pool.shareBytes(payload, (copy) => pool.call('unpack', copy));
        if (!recorded) throw error;
        return develop(frameOf(recorded), msg);
      };
      return { bytes: payload.length, skipped: 0, snap: true, work };
    }
  }

  let lastOutput = '';
  const showStatus = (): void =>
    queue.dropped > 0
      ? status.showResult(`${queue.dropped} dropped`, 'yellow')
      : status.showResult(lastOutput);

  onInput(node, async (msg, send) => {
    const emit = (outcome: Outcome, skipped: number): void => {
      const { width, height, encoding, pixelFormat } = outcome.developed;
      lastOutput = `${width}×${height} ${encoding ?? pixelFormat}`;
      msg.payload = payloadOf(outcome);
      setFrame(msg, describe(outcome, skipped));
      send(msg);
    };
    await queue.run({ emit, ...jobFor(msg) });
    showStatus();
  });

  node.on('close', (done: () => void) => {
    queue
      .close()
      .then(() => files?.close())
      .then(() => worker.close())
      .then(done, done);
  });
}

function register(RED: NodeAPI): void {
  registerDemosaicRoutes(RED);
  RED.nodes.registerType('gige-demosaic', function (this: Node, config: DemosaicConfig) {
    RED.nodes.createNode(this, config);
    try {
      run(RED, this, config);
    } catch (error) {
      refuseToRun(this, error);
    }
  });
}

export = register;
