// A zone takes from its view, and from the top-level `named`, the options that it does not set itself.
import { isDynamic, reachingOptions } from '../../syntax/named-conf/outer-options';
import { keywordOf, wordOf } from '../../syntax/named-conf/syntax';
import type { Namespace } from '../model/namespace';
import { optionOf, type ZoneOptions } from '../model/options';
import { policyNamed } from '../read/server/references';
import { globalOptions, type ServerSettings, type View } from '../read/server/settings';

export function deriveOuterOptions(
  namespace: Namespace,
  view: View | undefined,
  server: ServerSettings,
): Namespace {
  if (!view && !server.named) return namespace;
  const reaching = reachingOptions([...globalOptions(server), ...(view?.statements ?? [])]);
  const outer = new Map(reaching.map((option) => [keywordOf(option), option]));
  const completed = (own: ZoneOptions): ZoneOptions => {
    const options = { ...own, outer };
    const signing = optionOf(options, 'dnssec-policy');
    return {
      ...options,
      policy: signing && policyNamed(server, wordOf(signing, 1) ?? ''),
      isDynamic: isDynamic([...own.statements.values(), ...outer.values()]),
    };
  };
  return namespace.withZones(namespace.zones.map((zone) => ({ ...zone, options: completed(zone.options) })));
}
