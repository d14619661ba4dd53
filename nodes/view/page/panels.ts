// Draws the header, the verdict, the values and the counters.
import type { Counters, RegionState, State } from '../state';
import { ago, element, find, icon, setText, setTone } from './elements';
import type { Tone } from './elements';

/** With more regions than are sure to fit, those that failed come first. */
const ROWS_IN_VIEW = 6;

/** The reasons of gige-cycle that an operator would not understand as they are. */
const REASONS = new Map([
  ['missing', 'part not found'],
  ['late', 'too late'],
  ['lost', 'frame lost'],
  ['camera', 'camera fault'],
  ['job', 'job fault'],
  ['plc', 'PLC fault'],
  ['overflow', 'too many parts'],
]);

const drawn = new Map<string, string>();

/** Builds a list anew only when its data has changed, so that it can be scrolled. */
function fillList<Item>(selector: string, items: Item[], rowOf: (item: Item) => HTMLElement): void {
  const json = JSON.stringify(items);
  if (drawn.get(selector) !== json) find(selector).replaceChildren(...items.map(rowOf));
  drawn.set(selector, json);
}

export function showBanner(tone: Tone, why: string, part = ''): void {
  setTone(find('#verdict'), tone);
  setText('#word', tone.toUpperCase());
  setText('#why', why);
  setText('#part', part);
  find('#values').classList.toggle('old', tone !== 'pass' && tone !== 'fail');
}

function showVerdict({ part, fault, camera }: State): void {
  const last = part ? `Last part ${ago(part.ageMs)}` : 'No part yet';
  // A camera's error is too long for the banner, and is shown over the picture.
  if (fault !== undefined) showBanner('fault', camera?.error ? 'The camera gives no pictures' : fault, last);
  else if (!part?.isCurrent) showBanner('waiting', '', last);
  else showBanner(part.pass ? 'pass' : 'fail', part.text, `Part ${part.id}, ${ago(part.ageMs)}`);
}

function showHeader({ title, product, camera, counters }: State): void {
  const heading = title || (counters ? 'Inspection station' : 'Live picture');
  setText('#title', heading);
  setText('title', heading);
  find('#product').hidden = product === undefined;
  setText('#product-name', product ?? '');
  find('#camera').hidden = !camera;
  if (!camera) return;
  const state = camera.state === 'connected' && camera.error ? 'fault' : camera.state;
  setTone(find('#camera'), state === 'connected' ? 'pass' : state === 'connecting' ? 'waiting' : 'fault');
  setText('#camera-state', `Camera ${state}`);
  setText('#camera-name', camera.name ?? '');
}

function showRegions(regions: RegionState[]): void {
  const rows = [...regions];
  if (rows.length > ROWS_IN_VIEW) rows.sort((a, b) => Number(a.pass) - Number(b.pass));
  // Once there, the panel stays, so that nothing jumps at a part without values.
  if (rows.length > 0) find('#values').hidden = false;
  fillList('#regions', rows, ({ name, text, pass }) => {
    const row = element('li', element('span', name), element('b', text), icon());
    setTone(row, pass ? 'pass' : 'fail');
    row.setAttribute('aria-label', `${name} ${text}, ${pass ? 'passed' : 'failed'}`);
    return row;
  });
}

function showCounters(counters: Counters): void {
  const { parts, passed, failed, reasons, regions } = counters;
  for (const name of ['parts', 'passed', 'failed'] as const)
    setText(`#${name}`, counters[name].toLocaleString());
  find('#counters').classList.toggle('long', parts >= 1e6);
  const share = passed / (passed + failed) || 0;
  find<HTMLProgressElement>('#yield progress').value = share;
  // Rounded down, so that 100 % means that no part has failed.
  setText('#yield b', passed + failed > 0 ? `${(Math.floor(1000 * share + 1e-9) / 10).toFixed(1)} %` : '–');
  // The regions say more than the reason "inspection" that they all come under.
  const byRegion = Object.entries(regions).filter(([, count]) => count > 0);
  const byReason = Object.entries(reasons)
    .filter(([reason, count]) => count > 0 && !(reason === 'inspection' && byRegion.length > 0))
    .map(([reason, count]) => [REASONS.get(reason) ?? reason, count] as const);
  const rows = [...byRegion, ...byReason].sort((a, b) => b[1] - a[1]);
  fillList('#reasons', rows, ([name, count]) => {
    const bar = Object.assign(element('progress'), { max: rows[0]![1], value: count });
    return element('li', element('span', name), bar, element('b', count.toLocaleString()));
  });
}

export function showPanels(state: State): void {
  document.body.classList.toggle('plain', !state.counters && !state.part);
  showHeader(state);
  showVerdict(state);
  showRegions(state.part?.regions ?? []);
  if (state.counters) showCounters(state.counters);
}
