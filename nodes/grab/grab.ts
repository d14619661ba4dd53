// gige-grab: frames as messages.
import type { Node, NodeAPI, NodeDef } from 'node-red';
import type { Frame } from '../../lib/camera';
import { oneOf } from '../../lib/common/values';
import { offerPicture } from '../admin';
import { setFrame } from '../shared/frame-message';
import { onAction, onInput, refuseToRun } from '../shared/input';
import type { Message } from '../shared/input';
import { useCamera } from '../shared/use-camera';
import { runSnap } from './snap';
import type { SnapProperties } from './snap';
import { runStream } from './stream';
import type { StreamProperties } from './stream';

type GrabConfig = NodeDef & StreamProperties & SnapProperties & { camera?: string; mode?: string };

function register(RED: NodeAPI): void {
  RED.nodes.registerType('gige-grab', function (this: Node, config: GrabConfig) {
    RED.nodes.createNode(this, config);
    const use = useCamera(RED, this, config);
    const toMessage = ({ pixels, info, components }: Frame, msg: Message): Message => {
      offerPicture(this, {
        pixels,
        width: info.width,
        height: info.height,
        pixelFormat: info.pixelFormat,
        frame: info,
      });
      // A message that comes round again must not keep the parts of an earlier frame.
      if (msg.frame !== undefined) delete msg.components;
      if (components) msg.components = components.map((part) => ({ payload: part.pixels, frame: part.info }));
      msg.payload = pixels;
      setFrame(msg, { ...info });
      return msg;
    };
    try {
      if (oneOf('The mode', config.mode || 'stream', ['stream', 'snap']) === 'snap') {
        runSnap(RED, this, config, use, toMessage);
      } else {
        runStream(this, config, use, toMessage);
      }
    } catch (error) {
      refuseToRun(this, error, config.mode === 'snap' ? onInput : onAction);
    }
  });
}

export = register;
