// Whether the packages with native binaries load on this machine.
import { koffiFailure } from '../gvsp/mmsg';
import { preloadSharp } from '../image/load-sharp';
import { reporter, THIS_MACHINE } from './finding';
import type { Finding } from './finding';

/** A warning for each of koffi and sharp that does not load. */
export function checkPackages(): Finding[] {
  const report = reporter('packages', THIS_MACHINE);
  return [koffiFailure(), preloadSharp()]
    .filter((failure) => failure !== undefined)
    .map(({ message }) => report('warning', message.replace(/^the/, 'The')));
}
