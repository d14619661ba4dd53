// All editor routes are added through this file, so that each has a permission check.
import type { IncomingMessage } from 'node:http';
import type { NodeAPI } from 'node-red';
import { GigeError, toErrorData } from '../../lib/common/errors';
import { isRecord } from '../../lib/common/values';

/** What a route's handler receives. */
export interface RouteRequest {
  params: Record<string, string | undefined>;
  query: Record<string, unknown>;
  /** Empty unless a JSON object was sent. */
  body: Record<string, unknown>;
  /** Reads a body that is not JSON. Rejects one of more than `maxBytes`, before reading it. */
  bytes: (maxBytes: number) => Promise<Buffer>;
}

/** A sender that pauses for this long has gone. */
const STALLED_MS = 30_000;

async function bytesOf(request: IncomingMessage, maxBytes: number): Promise<Buffer> {
  const length = Number(request.headers['content-length']);
  if (!(length <= maxBytes)) {
    throw new GigeError('GIGE_LIMIT', `a file may have ${maxBytes / 2 ** 20} MB, and must state its length.`);
  }
  if (request.readableEnded) return Buffer.alloc(0);
  request.setTimeout(STALLED_MS, () => request.destroy());
  const bytes = Buffer.alloc(length);
  let filled = 0;
  for await (const chunk of request) filled += (chunk as Buffer).copy(bytes, filled);
  return bytes;
}

/** Node-RED never removes a route, and loads a node's file again when the node is re-enabled. */
const registered = new WeakMap<object, Set<string>>();

/**
 * Serves `gige/<path>` below the editor. The handler's result is the JSON reply; what it throws becomes
 * `{code, message}`. A `read` route must change nothing, and open no file or address that the caller names.
 */
export function route(
  RED: NodeAPI,
  method: 'GET' | 'POST' | 'DELETE',
  path: string,
  permission: 'read' | 'write',
  handler: (request: RouteRequest) => unknown,
): void {
  const verb = method.toLowerCase() as Lowercase<typeof method>;
  const url = `/gige/${path}`;
  const known = registered.get(RED.httpAdmin) ?? new Set();
  if (known.has(`${verb} ${url}`)) return;
  registered.set(RED.httpAdmin, known.add(`${verb} ${url}`));

  RED.httpAdmin[verb](url, RED.auth.needsPermission(`gige.${permission}`), (request, response) => {
    const { query } = request;
    const params = request.params as RouteRequest['params'];
    const body = isRecord(request.body) ? request.body : {};
    response.set('Cache-Control', 'no-store');
    Promise.resolve()
      .then(() => handler({ params, query, body, bytes: (maxBytes) => bytesOf(request, maxBytes) }))
      .then((reply) => response.json(reply ?? {}))
      .catch((error: unknown) => {
        const fault = toErrorData(error);
        response.status(fault.code === 'GIGE_INTERNAL' ? 500 : 400).json(fault);
      });
  });
}
