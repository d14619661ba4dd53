// gige-record: saves frames with their verdicts, and deletes the oldest.
import path from 'node:path';
import type { Node, NodeAPI, NodeDef } from 'node-red';
import type { GigeError } from '../../lib/common/errors';
import { numberIn, oneOf } from '../../lib/common/values';
import { isRecordedIn, passOf, Recorder } from '../../lib/recording';
import type { Evidence, RecorderOptions } from '../../lib/recording';
import { finalStop } from '../camera/flow-stop';
import { onInput, refuseToRun } from '../shared/input';
import { userPath } from '../shared/paths';
import { withDefaults } from '../shared/properties';
import { evidenceOf } from './evidence';
import { DEFAULTS, KEEP_CHOICES, PASS_EVERY } from './properties';
import { Tally } from './tally';

/** No part is judged during a deploy, so it waits only this long for the disk. The rest is saved afterwards. */
const DEPLOY_WAIT_MS = 1000;

/** Returns the function that says, for each message in turn, whether to save it. */
function chooser(keep: unknown, passEvery: unknown): (evidence: Evidence) => boolean {
  if (oneOf('keep', keep, KEEP_CHOICES) === 'all') return () => true;
  const every = numberIn('passEvery', passEvery, PASS_EVERY);
  let passes = 0;
  return (evidence) => passOf(evidence) === false || (every > 0 && ++passes % every === 0);
}

/** The file that a frame was replayed from, if it was recorded in `folder`. A copy would push out the originals. */
function originIn(folder: string, { frame }: Evidence): string | undefined {
  const file = typeof frame?.file === 'string' ? path.resolve(frame.file) : '';
  return file && isRecordedIn(folder, file) ? file : undefined;
}

function run(RED: NodeAPI, node: Node, config: NodeDef): void {
  const { folder, keep, passEvery, ...limits } = withDefaults(config, DEFAULTS);
  const isKept = chooser(keep, passEvery);
  const tally = new Tally(node);
  const recorder = new Recorder({
    folder: userPath(RED, 'The folder', folder),
    onError: (error) => tally.problem(error),
    ...(limits as Partial<RecorderOptions>),
  });

  onInput(node, async (msg, send) => {
    const evidence = evidenceOf(msg);
    const origin = originIn(recorder.folder, evidence);
    let error: GigeError | undefined;
    if (origin) msg.filename = origin;
    else delete msg.filename;
    try {
      if (!origin && isKept(evidence)) {
        msg.filename = await recorder.save(evidence);
        tally.saved();
      } else await recorder.skip(evidence);
    } catch (cause) {
      error = tally.notSaved(cause, msg);
    }
    msg.recording = tally.snapshot(error);
    send(msg);
  });

  node.on('close', (done: () => void) => {
    let timer: NodeJS.Timeout | undefined;
    const waited = new Promise(
      (resolve) => (timer = finalStop() ? undefined : setTimeout(resolve, DEPLOY_WAIT_MS)),
    );
    void Promise.race([recorder.close().then(() => tally.close()), waited]).then(() => {
      clearTimeout(timer);
      done();
    });
  });
}

function register(RED: NodeAPI): void {
  RED.nodes.registerType('gige-record', function (this: Node, config: NodeDef) {
    RED.nodes.createNode(this, config);
    try {
      run(RED, this, config);
    } catch (error) {
      refuseToRun(this, error);
    }
  });
}

export = register;
