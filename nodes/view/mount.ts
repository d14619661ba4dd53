// Serves a node's path as an `http in` node would: below httpNodeRoot, and behind httpNodeAuth and the middleware.
import { createRequire } from 'node:module';
import path from 'node:path';
import type { ErrorRequestHandler, RequestHandler } from 'express';
import type { Node, NodeAPI } from 'node-red';
import { GigeError, messageOf } from '../../lib/common/errors';
import { ownerLabel } from '../../lib/signals/conflicts';
import { afterFlowStart } from '../shared/input';
import { ROUTES } from './viewers';
import type { Viewers } from './viewers';

/** The nodes that serve a path now. */
const mounted = new Set<{ node: Node; url: string; pattern: RegExp }>();

/** httpNodeMiddleware and httpNodeCors, with the packages that Node-RED's own nodes use for them. */
function middlewareOf({ settings }: NodeAPI): RequestHandler[] {
  const folder: unknown = Reflect.get(settings, 'coreNodesDir');
  const load = createRequire(path.join(typeof folder === 'string' ? folder : __dirname, 'package.json'));
  const from = (name: string, options?: unknown): RequestHandler =>
    (load(name) as (options: unknown) => RequestHandler)(options);
  const own = [settings.httpNodeMiddleware].flat().filter((each) => typeof each === 'function');
  return [
    ...(own.length > 0 ? [from('cookie-parser'), ...own] : []),
    ...(settings.httpNodeCors ? [from('cors', settings.httpNodeCors)] : []),
  ];
}

function warnOfHttpIn(RED: NodeAPI, node: Node, pattern: RegExp): void {
  RED.nodes.eachNode(({ id, type }) => {
    const other =
      type === 'http in' ? (RED.nodes.getNode(id) as { url?: string; method?: string } | null) : null;
    if (other?.method !== 'get' || !pattern.test(other.url ?? '')) return;
    node.warn(`an http in node serves ${other.url} too, and only one of them can answer. Change one path.`);
  });
}

/** Serves `base` until the node closes. Throws if another gige-view does, or if Node-RED serves no flows' pages. */
export function mount(RED: NodeAPI, node: Node, base: string, viewers: Viewers): void {
  if (RED.settings.httpNodeRoot === false) {
    throw new GigeError(
      'GIGE_UNSUPPORTED',
      'httpNodeRoot is false in settings.js, so no page can be served.',
    );
  }
  const url = encodeURI(base);
  // Like Express's own paths, it ignores the case and a slash at the end.
  const pattern = new RegExp(`^${url.replaceAll('.', '\\.')}(?:/(${ROUTES.source}))?/?$`, 'i');
  const rival = [...mounted].find((other) => other.pattern.test(url) || pattern.test(other.url));
  if (rival) {
    throw new GigeError(
      'GIGE_CONFLICT',
      `the path ${base || '/'} is in use by ${ownerLabel(rival.node)}. Give each gige-view a path of its own.`,
    );
  }

  const answer: RequestHandler = (request, response, next) => {
    const route = pattern.exec(request.path)?.[1]?.toLowerCase() ?? '';
    viewers.answer(route, request.query, response).catch(next);
  };
  // Express's own handler would show the stack to the viewer.
  const fail: ErrorRequestHandler = (error, _request, response, next) => {
    node.warn(messageOf(error));
    if (response.headersSent) next(error);
    else response.sendStatus(500);
  };
  const route = RED.httpNode.route(pattern).get([...middlewareOf(RED), answer, fail]);
  const entry = { node, url, pattern };
  mounted.add(entry);
  afterFlowStart(node, () => warnOfHttpIn(RED, node, pattern));
  node.on('close', () => {
    mounted.delete(entry);
    // Express has no call that removes a route, and `http in` does the same.
    const { stack } = RED.httpNode._router as { stack: { route?: unknown }[] };
    const index = stack.findIndex((layer) => layer.route === route);
    if (index >= 0) stack.splice(index, 1);
  });
}
