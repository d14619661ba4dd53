// gige-grab: sends a camera's frames as messages.
import type { Node, NodeAPI, NodeDef } from 'node-red';
import type { Frame } from '../../lib/camera';
import { oneOf } from '../../lib/common/values';
import { offerFrame } from '../admin';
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
    const access = useCamera(RED, this, config);
    const toMessage = (frame: Frame, msg: Message): Message => {
      const { pixels, info, components } = frame;
      offerFrame(this, frame);
      // A message that loops back to this node must not keep the components of an earlier frame.
      if (msg.frame !== undefined) delete msg.components;
      if (components) msg.components = components.map((part) => ({ payload: part.pixels, frame: part.info }));
      msg.payload = pixels;
      setFrame(msg, { ...info });
      return msg;
    };
    try {
      if (oneOf('The mode', config.mode || 'stream', ['stream', 'snap']) === 'snap') {
        runSnap(RED, this, config, access, toMessage);
      } else {
        runStream(this, config, access, toMessage);
      }
    } catch (error) {
      refuseToRun(this, error, config.mode === 'snap' ? onInput : onAction);
    }
  });
}

export = register;
