// The pool of connections: one for each camera, however many clients it has and whatever they call it.
import { formatEndpoint } from '../../gvcp/udp';
import { isNamed } from '../../gvcp/discovery/look-up';
import { sameAddress } from '../address';
import type { Address, Located } from '../address';
import { Connection } from './connection';
import { keyOfCamera } from './deployments';
import type { ClientState } from './client-state';

/** A client, and the connection that the pool has given it. That changes when two names turn out to be one camera. */
export interface PoolClient extends ClientState {
  connection: Connection;
}

const open = new Set<Connection>();
/** Connections that are still releasing control of their camera. */
const closing = new Map<Connection, Promise<void>>();
/** Those without clients that wait for one, each with the way to end the wait. */
const lingering = new Map<Connection, (taken: boolean) => void>();

function cameraKey(located: Located | undefined): string | undefined {
  return located && keyOfCamera({ mac: located.identity.mac, address: formatEndpoint(located.endpoint) });
}

function answersTo({ addresses, located }: Connection, address: Address): boolean {
  if (addresses.some((own) => sameAddress(own, address))) return true;
  return address.kind === 'name' && located !== undefined && isNamed(located.identity, address.text);
}

function clientsOf(connection: Connection): PoolClient[] {
  return [...connection.clients] as PoolClient[];
}

/** Adds a client to a connection, which then no longer waits to be closed. */
export function join(client: PoolClient, connection = client.connection): void {
  client.connection = connection;
  connection.add(client);
  lingering.get(connection)?.(true);
}

function create(): Connection {
  const connection = new Connection(admit);
  open.add(connection);
  return connection;
}

function close(connection: Connection): Promise<void> {
  if (open.delete(connection)) {
    closing.set(
      connection,
      connection.close().finally(() => closing.delete(connection)),
    );
  }
  return closing.get(connection) ?? Promise.resolve();
}

function move(client: PoolClient, to: Connection): void {
  client.connection.clients.delete(client);
  client.connection.requestUpdate();
  client.settings = 'pending';
  join(client, to);
  client.onStatus();
}

async function admit(connection: Connection, located: Located): Promise<boolean> {
  const key = cameraKey(located);
  // Another camera has taken the place. Those who named the former one by its own name go on looking for it.
  const former = connection.located;
  for (const client of former && cameraKey(former) !== key ? clientsOf(connection) : []) {
    const { address } = client.options;
    const byName = address.kind === 'name' && isNamed(former!.identity, address.text);
    if (byName && !isNamed(located.identity, address.text)) move(client, create());
  }

  const twin = [...open].find((other) => other !== connection && cameraKey(other.located) === key);
  if (twin) {
    for (const client of clientsOf(connection)) move(client, twin);
    void close(connection);
    return false;
  }
  connection.located = located;
  for (const [other, closed] of closing)
    if (other !== connection && cameraKey(other.located) === key) await closed;
  return true;
}

/** The open connection that has this address, or a new one. */
export function connectionFor(address: Address): Connection {
  return [...open].find((connection) => answersTo(connection, address)) ?? create();
}

/** The last to leave closes the connection, unless another comes within `lingerMs`. Resolves when either has happened. */
export async function leave(client: PoolClient, lingerMs: number): Promise<void> {
  const { connection } = client;
  connection.clients.delete(client);
  connection.requestUpdate();
  if (connection.clients.size > 0) return;
  if (lingerMs === 0) return close(connection);
  connection.router.hold(lingerMs);
  return new Promise((resolve) => {
    const end = (taken: boolean): void => {
      clearTimeout(timer);
      lingering.delete(connection);
      resolve(taken ? undefined : close(connection));
    };
    // Parts keep coming during a slow deploy, and whoever watches for them must see each.
    const isWatched = (): boolean => connection.router.exposureWatchers.size > 0;
    const timer: NodeJS.Timeout = setTimeout(() => (isWatched() ? timer.refresh() : end(false)), lingerMs);
    lingering.set(connection, end);
  });
}

/**
 * Closes the connections that are waiting for a client, when it is known that none will come.
 * Resolves once they, and all that were closing already, have released their cameras.
 */
export async function closeLingering(): Promise<void> {
  for (const end of lingering.values()) end(false);
  await Promise.allSettled(closing.values());
}

/** Has every connection check whether its camera is as the deployed nodes want it. */
export function updateConnections(): void {
  for (const connection of open) connection.requestUpdate();
}
