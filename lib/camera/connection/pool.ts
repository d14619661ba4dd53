// One connection a camera, however many name it and by whichever name.
import { formatEndpoint, NO_MAC } from '../../gvcp/discovery/discover';
import { isNamed } from '../../gvcp/discovery/look-up';
import { sameAddress } from '../address';
import type { Address } from '../address';
import { Connection } from './connection';
import type { Located } from './locate';
import type { ClientState } from './client-state';

const open = new Set<Connection>();
/** Those that are still giving their camera back. */
const closing = new Map<Connection, Promise<void>>();
/** Those without users that wait for one, each with the way to end the wait. */
const lingering = new Map<Connection, (taken: boolean) => void>();

/** Software cameras have no MAC, and only their address tells them apart. */
function cameraKey(located: Located | undefined): string | undefined {
  if (!located) return undefined;
  return located.identity.mac === NO_MAC ? formatEndpoint(located.endpoint) : located.identity.mac;
}

function answersTo({ addresses, located }: Connection, address: Address): boolean {
  if (addresses.some((own) => sameAddress(own, address))) return true;
  return address.kind === 'name' && located !== undefined && isNamed(located.identity, address.text);
}

function enter(connection: Connection, user: ClientState): void {
  connection.add(user);
  lingering.get(connection)?.(true);
}

function create(): Connection {
  const connection = new Connection({ admit });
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

function move(user: ClientState, to: Connection): void {
  user.connection.users.delete(user);
  user.connection.touch();
  user.settings = 'pending';
  enter(to, user);
  user.onStatus();
}

async function admit(connection: Connection, located: Located): Promise<boolean> {
  const key = cameraKey(located);
  // Another camera has taken the place. Those who named the former one by its own name go on looking for it.
  const former = connection.located;
  for (const user of former && cameraKey(former) !== key ? [...connection.users] : []) {
    const { address } = user.options;
    const byName = address.kind === 'name' && isNamed(former!.identity, address.text);
    if (byName && !isNamed(located.identity, address.text)) move(user, create());
  }

  const twin = [...open].find((other) => other !== connection && cameraKey(other.located) === key);
  if (twin) {
    for (const user of [...connection.users]) move(user, twin);
    void close(connection);
    return false;
  }
  connection.located = located;
  for (const [other, closed] of closing)
    if (other !== connection && cameraKey(other.located) === key) await closed;
  return true;
}

export function connectionFor(address: Address): Connection {
  return [...open].find((connection) => answersTo(connection, address)) ?? create();
}

export function join(user: ClientState): void {
  enter(user.connection, user);
}

/** The last to leave closes the connection, unless another comes within `lingerMs`. Resolves when either has happened. */
export async function leave(user: ClientState, lingerMs: number): Promise<void> {
  const { connection } = user;
  connection.users.delete(user);
  connection.touch();
  if (connection.users.size > 0) return;
  if (lingerMs === 0) return close(connection);
  connection.router.hold(lingerMs);
  return new Promise((resolve) => {
    const end = (taken: boolean): void => {
      clearTimeout(timer);
      lingering.delete(connection);
      resolve(taken ? undefined : close(connection));
    };
    const timer = setTimeout(end, lingerMs, false);
    lingering.set(connection, end);
  });
}

/**
 * Closes the connections that are waiting for a user, when it is known that none will come.
 * Resolves once they, and all that were closing already, have released their cameras.
 */
export async function closeLingering(): Promise<void> {
  for (const end of lingering.values()) end(false);
  await Promise.allSettled(closing.values());
}

/** Has every connection check whether its camera is as the deployed nodes want it. */
export function updateConnections(): void {
  for (const connection of open) connection.touch();
}
