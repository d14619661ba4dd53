// The routes of the inspect dialog. docs/reference/editor.md lists them.
import type { NodeAPI } from 'node-red';
import { about } from '../../../lib/common/errors';
import { SerialQueue } from '../../../lib/common/serial-queue';
import { isRecord, oneOf } from '../../../lib/common/values';
import { calibrate, listJobs } from '../../../lib/inspect';
import type { GoodPicture, HeatMap } from '../../../lib/inspect';
import { route, stillOf } from '../../admin';
import { userPath } from '../../shared/paths';
import { jobsFolder } from '../jobs';
import { MAX_PICTURE_BYTES, VERDICTS } from '../replies';
import type { HeatGrid, JudgeReply } from '../replies';
import { Addresses, frameAt, goodAddresses } from './addresses';
import { listFolder } from './folders';
import { openJob, saveJob } from './job-files';
import { accessLimitedTo } from './resources';
import type { Resources } from './resources';

type Body = Record<string, unknown>;

/** Each of these requests holds a frame or a file. */
const MAX_AT_ONCE = 4;
/** These take turns, and hold no picture while they wait. */
const MAX_WAITING = 16;

const textOf = (value: unknown): string => (typeof value === 'string' ? value : '');

function gridOf({ values, width, height }: HeatMap): HeatGrid {
  return { width, height, values: Array.from(values, (value) => Math.round(100 * value) / 100) };
}

async function judge({ inspector }: Resources, addresses: Addresses, body: Body): Promise<JudgeReply> {
  const good: GoodPicture[] = [];
  for (const address of goodAddresses(body)) good.push(await addresses.good(address));
  const { subject } = await addresses.subject(body.picture);
  const draft = { name: textOf(body.name) || undefined, job: body.job, good };
  const verdict = await inspector.inspectJob(subject, draft, { heatMaps: body.heatMaps === true });
  const grids = Object.entries(verdict.heatMaps ?? {}).map(([name, map]) => [name, gridOf(map)] as const);
  return {
    inspection: verdict.inspection,
    heatMaps: Object.fromEntries(grids),
    warnings: verdict.job?.warnings,
  };
}

/** Live values and Teach for the regions of a node. Teaching is a step in changing a flow. */
function registerRegionRoutes(RED: NodeAPI): void {
  const run = accessLimitedTo(MAX_AT_ONCE);
  route(RED, 'POST', 'inspect/measure', 'read', ({ body }) => {
    const picture = frameAt(RED, body);
    return run(async ({ inspector }) => (await inspector.inspect(picture, body.regions)).inspection);
  });
  route(RED, 'POST', 'inspect/teach', 'write', ({ body }) => {
    const picture = frameAt(RED, body);
    return run(async ({ inspector }) => ({
      taught: await inspector.teach(picture, body.regions),
      inspection: (await inspector.inspect(picture, body.regions)).inspection,
    }));
  });
}

/** The routes that open what the caller names, or learn from it. All need write permission. */
function registerPictureRoutes(RED: NodeAPI): void {
  const run = accessLimitedTo(MAX_WAITING);
  const turns = new SerialQueue();
  const inTurn = (
    name: string,
    handle: (resources: Resources, addresses: Addresses, body: Body) => unknown,
  ): void =>
    route(RED, 'POST', `inspect/${name}`, 'write', ({ body }) =>
      run((resources) =>
        turns.run(() => {
          const addresses = new Addresses(RED, resources.uploads);
          return (
            addresses.missing([body.picture, ...goodAddresses(body)]) ?? handle(resources, addresses, body)
          );
        }),
      ),
    );

  inTurn('judge', judge);
  inTurn('job', (resources, addresses, body) => saveJob(RED, resources, addresses, body));
  inTurn('picture', async (resources, addresses, { picture, size }) => {
    const { subject, name } = await addresses.subject(picture);
    const decoded = await resources
      .decode(subject)
      .catch((error: unknown) => Promise.reject(about(name, error)));
    return stillOf({ picture: decoded, sequence: 0 }, size === 'thumbnail');
  });
  inTurn('frame', async (resources, _, { picture }) => {
    const png = await resources.toPng(frameAt(RED, isRecord(picture) ? picture : {}));
    return { png: Buffer.from(png.buffer, png.byteOffset, png.length).toString('base64') };
  });
  inTurn('calibrate', async (_, addresses, { picture, board, square }) => {
    const { subject, name } = await addresses.subject(picture);
    const options = { board: textOf(board), square: Number(square) };
    return calibrate(subject, options).catch((error: unknown) => Promise.reject(about(name, error)));
  });

  const runUpload = accessLimitedTo(MAX_AT_ONCE);
  route(RED, 'POST', 'inspect/uploads/:id', 'write', ({ params, query, bytes }) =>
    runUpload(async ({ uploads }) => {
      uploads.add(String(params.id), {
        name: textOf(query.name) || 'the file',
        bytes: await bytes(MAX_PICTURE_BYTES),
      });
    }),
  );
}

/** Adds the inspect dialog's routes. */
export function registerInspectRoutes(RED: NodeAPI): void {
  registerRegionRoutes(RED);
  registerPictureRoutes(RED);
  const reads = new SerialQueue(MAX_WAITING);
  route(RED, 'GET', 'inspect/jobs', 'read', () =>
    reads.run(async () => ({ jobs: await listJobs(jobsFolder(RED)) })),
  );
  route(RED, 'GET', 'inspect/job', 'read', ({ query }) => reads.run(() => openJob(RED, query.name)));
  const listings = new SerialQueue(MAX_AT_ONCE);
  const run = accessLimitedTo(MAX_AT_ONCE);
  route(RED, 'POST', 'inspect/folder', 'write', ({ body }) => {
    const [base, folder] = [
      userPath(RED, 'The folder', ''),
      userPath(RED, 'The folder', textOf(body.folder)),
    ];
    const verdicts = oneOf('verdicts', body.verdicts ?? 'all', VERDICTS);
    const newest = (count: number): Promise<string[]> =>
      run((resources) => resources.newestFrames(folder, verdicts, count));
    return listings.run(() => listFolder(folder, base, newest));
  });
}
