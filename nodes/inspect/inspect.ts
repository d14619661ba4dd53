// gige-inspect: passes or fails each frame by the limits of its regions.
import type { Node, NodeAPI, NodeDef } from 'node-red';
import { about, fromErrorData, hasCode, toGigeError } from '../../lib/common/errors';
import { isBlank, oneOf } from '../../lib/common/values';
import {
  ANNOTATE_CHOICES,
  cautionAbout,
  Inspector,
  labelOf,
  parseRegions,
  unjudged,
} from '../../lib/inspect';
import type { LoadedJob, Region, Subject, Verdict } from '../../lib/inspect';
import { offerPicture } from '../admin';
import { frameFieldsOf, subjectOf } from '../shared/frame-message';
import { copyError, onInput } from '../shared/input';
import type { Message } from '../shared/input';
import { NodeStatus } from '../shared/status';
import { jobChooser, productFolder } from './jobs';
import type { InspectNode, JobProperties } from './jobs';
import { registerInspectRoutes } from './routes';

interface InspectConfig extends NodeDef, JobProperties {
  regions?: unknown;
  annotate?: unknown;
  queueMegabytes?: unknown;
}

/** What to judge in a message, or why there is nothing. A frame from MQTT gets its msg.frame back. */
function subjectOrError(msg: Message): Subject | Error {
  try {
    const frame = frameFieldsOf(msg);
    if (frame) msg.frame = frame;
  } catch {
    // A picture file needs no description, and for a frame `subjectOf` gives the same error.
  }
  try {
    return subjectOf(msg);
  } catch (error) {
    return toGigeError(error);
  }
}

function warnOfLimits(node: Node, regions: Region[]): void {
  for (const region of regions) {
    const caution = cautionAbout(region);
    if (caution) node.warn(`${labelOf(region.name)}: ${caution}`);
  }
}

function showLearning(node: Node, loading: Promise<unknown>): void {
  const status = NodeStatus.of(node);
  // A Status node would miss it while the flow is still starting.
  const announcement = setImmediate(() => status.show('learning the job', 'blue', 'ring'));
  void loading
    .finally(() => clearImmediate(announcement))
    .then(
      () => status.show('ready'),
      (error) => {
        if (hasCode(error, 'GIGE_CLOSED')) return;
        status.fail(error);
        node.error(copyError(error));
      },
    );
}

/** Returns the function that inspects one message. Throws if the node's properties are invalid. */
function startJudging(
  RED: NodeAPI,
  node: InspectNode,
  config: InspectConfig,
): (msg: Message) => Promise<Verdict> {
  const annotate = oneOf('Annotate', config.annotate || 'never', ANNOTATE_CHOICES);
  const inspector = new Inspector(
    config.queueMegabytes === '' ? {} : { queueMegabytes: config.queueMegabytes ?? undefined },
  );
  node.on('close', (done: () => void) => void inspector.close().then(done, done));
  const choose = isBlank(config.job) ? undefined : jobChooser(RED, node, config);
  const regions = choose ? [] : parseRegions(config.regions);
  warnOfLimits(node, regions);
  const seen = new WeakSet<LoadedJob>();
  const warnOnce = (job: LoadedJob): LoadedJob => {
    if (!seen.has(job)) for (const warning of job.warnings) node.warn(warning);
    seen.add(job);
    return job;
  };
  const load = (folder: string): Promise<LoadedJob> => inspector.loadJob(folder).then(warnOnce);
  if (choose?.fixed !== undefined) showLearning(node, load(choose.fixed));

  /** The folder of a changeover's job. A name that is refused stays too, so that no frame is judged by the old job. */
  let product: Promise<string> | undefined;
  node.useJob = async (name) => {
    product = name === undefined ? undefined : productFolder(RED, name);
    const folder = product ? await product : choose?.fixed;
    return folder === undefined ? {} : load(folder);
  };
  node.releaseJob = () => (product = undefined);
  node.isLearning = () => inspector.isLearning;

  const judge = async (subject: Subject | Error, msg: Message): Promise<Verdict> => {
    const folder = product ?? choose?.folderFor(msg);
    if (!folder) return inspector.inspect(subject, regions.length > 0 ? regions : msg.regions, annotate);
    const verdict = await inspector.inspectJob(subject, folder, { annotate });
    if (verdict.job) warnOnce(verdict.job);
    // An earlier job's settings must not stay on a message that passes through two nodes.
    delete msg.jobSettings;
    if (verdict.job?.settings) msg.jobSettings = structuredClone(verdict.job.settings);
    return verdict;
  };
  return async (msg) => {
    const subject = subjectOrError(msg);
    if ('pixels' in subject) offerPicture(node, subject);
    const verdict = await judge(subject, msg);
    if (verdict.decoded) offerPicture(node, verdict.decoded);
    return verdict;
  };
}

function register(RED: NodeAPI): void {
  registerInspectRoutes(RED);
  RED.nodes.registerType('gige-inspect', function (this: InspectNode, config: InspectConfig) {
    RED.nodes.createNode(this, config);
    const status = NodeStatus.of(this);
    const counts = { passed: 0, failed: 0, unjudged: 0 };

    this.ownJob = isBlank(config.job) ? undefined : String(config.job);
    let judge: (msg: Message) => Promise<Verdict>;
    try {
      judge = startJudging(RED, this, config);
    } catch (error) {
      // Parts keep coming, and each still has to be failed.
      judge = () => Promise.resolve({ inspection: unjudged(error) });
      this.useJob = () => Promise.reject(about('the inspect node', error));
      this.releaseJob = () => undefined;
      this.isLearning = () => false;
      status.fail(error);
      this.error(copyError(error));
    }

    onInput(this, async (msg, send) => {
      const { inspection, annotated } = await judge(msg);
      const { pass, error } = inspection;
      msg.inspection = inspection;
      if (annotated) msg.annotated = annotated;
      counts[pass ? 'passed' : 'failed']++;
      if (error) counts.unjudged++;
      const note = counts.unjudged > 0 ? ` (${counts.unjudged} unjudged)` : '';
      status.showResult(`${counts.passed} pass, ${counts.failed} fail${note}`, pass ? 'green' : 'yellow');
      send(pass ? [msg, null] : [null, msg]);
      if (error) throw fromErrorData(error);
    });
  });
}

export = register;
