// Calls to the routes of nodes/admin.
import { GigeError } from '../../lib/common/errors';
import type { ErrorData } from '../../lib/common/errors';

/** False for a read-only user of an editor with `adminAuth`. */
export function mayWrite(): boolean {
  return RED.user.hasPermission('gige.write');
}

/**
 * Calls `route(RED, method, path, ...)`. Rejects with the route's own error. A Blob is sent as its bytes.
 * Unlike jQuery's requests, a DELETE from here outlives a closing tab.
 */
export async function call<Reply>(
  method: 'GET' | 'POST' | 'DELETE',
  path: string,
  body?: object,
): Promise<Reply> {
  const token = (RED.settings.get('auth-tokens') as { access_token?: string } | undefined)?.access_token;
  const response = await fetch(`${RED.settings.apiRootUrl ?? ''}gige/${path}`, {
    method,
    headers: {
      'Content-Type': body instanceof Blob ? 'application/octet-stream' : 'application/json',
      ...(token && { Authorization: `Bearer ${token}` }),
    },
    body: body instanceof Blob ? body : body && JSON.stringify(body),
    keepalive: method === 'DELETE',
  }).catch(() => {
    throw new GigeError('GIGE_NETWORK', RED._('node-red:common.notification.errors.no-response'));
  });
  if (response.ok) return (await response.json()) as Reply;
  if (response.status === 401) throw new GigeError('GIGE_READ_ONLY', RED._('user.notAuthorized'));
  const { code, message } = (await response.json().catch(() => ({}))) as Partial<ErrorData>;
  throw new GigeError(code ?? 'GIGE_INTERNAL', message ?? `${response.status} ${response.statusText}`);
}

/**
 * Runs `step` again and again, resting between, until the returned function is called.
 * It pauses while the tab is hidden or `isShown` says no. `step` deals with its own failures.
 */
export function repeat(intervalMs: number, isShown: () => boolean, step: () => Promise<void>): () => void {
  let isStopped = false;
  let timer = window.setTimeout(run, 0);
  function run(): void {
    void (!document.hidden && isShown() ? step() : Promise.resolve()).finally(() => {
      if (!isStopped) timer = window.setTimeout(run, intervalMs);
    });
  }
  return () => {
    isStopped = true;
    clearTimeout(timer);
  };
}
