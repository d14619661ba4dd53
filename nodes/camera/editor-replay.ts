import { asText, isEnv } from '../editor';

/** The folder in a camera's property `replay`. Blank for a variable too, since that is empty on the line. */
export function replayFolder(value: unknown): string {
  return isEnv(value) ? '' : asText(value).trim();
}
