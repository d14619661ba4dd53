import { isBlank } from '../../lib/common/values';

/** The properties that `defaults` names, each with its default where the node's is missing or blank. */
export function withDefaults<Name extends string>(
  config: object,
  defaults: Record<Name, unknown>,
): Record<Name, unknown> {
  const given = Object.entries(config).filter(([name, value]) => name in defaults && !isBlank(value));
  return { ...defaults, ...Object.fromEntries(given) };
}
