import { koffiFailure } from '../gvsp/mmsg';
import { preloadSharp } from '../image/load-sharp';
import { reporter, THIS_MACHINE } from './finding';
import type { Finding } from './finding';

/** Warns of each package with a native binary, koffi or sharp, that does not load. */
export function checkPackages(): Finding[] {
  const report = reporter('packages', THIS_MACHINE);
  return [koffiFailure(), preloadSharp()]
    .filter((failure) => failure !== undefined)
    .map(({ message }) => report('warning', message.replace(/^the/, 'The')));
}
