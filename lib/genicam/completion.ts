// Checks that a write or command succeeded, after the camera has acknowledged it.
import { setTimeout as sleep } from 'node:timers/promises';
import { monotonicMs } from '../common/clock';
import { GigeError, hasCode, isLinkError } from '../common/errors';
import type { GenNode } from './description/model';
import { entryValue } from './reader';
import type { Reader } from './reader';
import { EvalContext } from './eval-context';

const FIRST_POLL_MS = 5;

const uncached = (): EvalContext => EvalContext.start({}, { bypassCache: true });

/** Polls a command that has a PollingTime until its register no longer holds the value that started it. */
export async function waitUntilDone(
  reader: Reader,
  command: GenNode,
  value: bigint,
  timeoutMs: number,
): Promise<void> {
  const { PollingTime, pValue } = command.tags;
  if (!PollingTime || !pValue) return;
  const target = reader.graph.node(pValue);
  if (target.tags.Value !== undefined) return;
  const deadline = monotonicMs() + timeoutMs;
  const longestPause = Math.min(Number(PollingTime) || FIRST_POLL_MS, timeoutMs);
  try {
    if (!(await reader.access.of(target, EvalContext.start())).readable) return;
    for (let pause = FIRST_POLL_MS; (await reader.number(target, uncached())) == value; pause *= 2) {
      if (monotonicMs() > deadline) {
        throw new GigeError('GIGE_TIMEOUT', `${command.name} has not finished after ${timeoutMs / 1000} s.`);
      }
      await sleep(Math.min(pause, longestPause));
    }
  } catch (error) {
    // The command was taken. Its register may turn out to be unreadable, and a reset ends the link.
    const isReset = isLinkError(error) && command.name === 'DeviceReset';
    if (!hasCode(error, 'GIGE_REFUSED') && !isReset) throw error;
  }
}

/** Throws if the node's pError enumeration reports a failure. Zero is success. */
export async function checkErrorReport(reader: Reader, node: GenNode): Promise<void> {
  const report = reader.graph.nodes.get(node.tags.pError ?? '');
  const code = report && (await reader.number(report, uncached()));
  if (!code) return;
  const entry = report.entries?.find((each) => entryValue(each) == code);
  const why = entry?.tags.ToolTip ? ` (${entry.tags.ToolTip})` : '';
  const message = `${node.name} failed: the camera reports ${entry?.name ?? code}${why}.`;
  throw new GigeError('GIGE_REFUSED', message);
}
