// The operator's page. It asks the node for one update after another, and uses no clock of its own for ages.
import type { PictureKind, Update } from '../state';
import { BASE, find } from './elements';
import { showBanner, showPanels } from './panels';
import { showRejects } from './rejects';
import { load, showAsOld, showPicture } from './screen';

/** The node answers within two seconds, with or without news. */
const ANSWER_MS = 3000;
const RETRY_MS = 500;
/** Rejects may come faster than their pictures are worth loading. */
const REJECTS_MS = 500;
const NEWLINE = 10;

const isOnlyPicture = new URLSearchParams(location.search).get('only') === 'picture';
let show: PictureKind = isOnlyPicture ? 'live' : 'part';
let latest: Update | undefined;

const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

/** The next update and its JPEG, or why there is none. */
async function ask(version: string, picture: string): Promise<[Update, Blob] | string> {
  const timeout = new AbortController();
  const timer = setTimeout(() => timeout.abort(), ANSWER_MS);
  try {
    const query = new URLSearchParams({ version, picture, show }).toString();
    const response = await fetch(`${BASE}/update?${query}`, { signal: timeout.signal });
    if ([404, 503].includes(response.status)) return 'The flow is not running';
    if ([401, 403].includes(response.status)) return 'Access is denied. Reload the page to sign in';
    const bytes = new Uint8Array(await response.arrayBuffer());
    const end = bytes.indexOf(NEWLINE);
    const update = JSON.parse(new TextDecoder().decode(bytes.subarray(0, end))) as Update;
    if (!response.ok) throw new Error(response.statusText);
    return [update, new Blob([bytes.subarray(end + 1)], { type: 'image/jpeg' })];
  } catch {
    return 'No answer from Node-RED';
  } finally {
    clearTimeout(timer);
  }
}

async function draw(update: Update, jpeg: Blob): Promise<void> {
  if (latest && latest.page !== update.page) location.reload();
  const loaded = jpeg.size > 0 ? await load(jpeg) : undefined;
  latest = update;
  document.body.classList.remove('unknown');
  showPanels(update);
  showPicture(update, loaded);
  if (document.hidden) showUnknown();
}

/** Nothing that the page shows is known to be current. */
function showUnknown(fault?: string): void {
  document.body.classList.add('unknown');
  showBanner(fault ? 'fault' : 'waiting', fault ?? '');
  showAsOld(fault ?? '');
}

async function follow(): Promise<never> {
  let [version, picture] = ['', ''];
  let drawing = Promise.resolve();
  for (;;) {
    // A hidden tab would cost an encoding for each frame, and one of the browser's six connections to the host.
    const answer = document.hidden ? undefined : await ask(version, picture);
    await drawing;
    if (typeof answer === 'object' && !document.hidden) {
      const [update, jpeg] = answer;
      version = String(update.version);
      if (jpeg.size > 0 || !update.picture?.id) picture = update.picture?.id ?? '';
      // The next update is on its way while this one is drawn.
      drawing = draw(update, jpeg).catch(() => showUnknown('The page cannot show this update'));
      // A picture that cannot be encoded would be asked for without a pause.
      if (picture !== (update.picture?.id ?? '')) await sleep(RETRY_MS);
    } else {
      version = '';
      showUnknown(typeof answer === 'string' ? answer : undefined);
      await sleep(RETRY_MS);
    }
  }
}

for (const kind of ['part', 'live'] as const) {
  find(`#show-${kind}`).addEventListener('click', (event) => {
    show = kind;
    for (const button of find('#choice').children) {
      button.setAttribute('aria-pressed', String(button === event.currentTarget));
    }
  });
}
// A phone may stop the page before its next turn, and would show the old verdict when it wakes.
document.addEventListener('visibilitychange', () => document.hidden && showUnknown());
document.body.classList.toggle('only-picture', isOnlyPicture);
if (!isOnlyPicture) setInterval(() => latest && showRejects(latest.rejects), REJECTS_MS);
void follow();
