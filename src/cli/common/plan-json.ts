// docs/reference/diff.md promises every field.
import { describeValue } from '../../base/diagnostics/passes';
import type { Pass } from '../../base/file';
import { absolute, withoutFinalDot, type Name } from '../../dns/name';
import { rdataText, mapNames, type Rdata } from '../../dns/rdata';
import {
  longestCached,
  type Cause,
  type RRsetChange,
  type SettingChange,
  type ZoneChange,
} from '../../inspect/diff/plan';
import { jsonText } from './diagnostics/for-programs';
import type { Comparison } from './plan';

export function diffJson(comparison: Comparison): string {
  return jsonText(planJson(comparison));
}

export function planJson({ plan, remarks }: Comparison): object {
  return { domains: plan.zones.map(domainJson), server: plan.server.map(settingJson), remarks };
}

function domainJson({ domain, view, kind, cause, rrsets, settings, risks, isDynamic }: ZoneChange): object {
  return {
    domain: withoutFinalDot(domain),
    view,
    change: kind,
    dynamic: isDynamic,
    risks: risks.map((risk) => risk.kind),
    cachedFor: longestCached(rrsets),
    sources: sourcesJson([cause]),
    records: rrsets.map((rrset) => rrsetJson(rrset, domain)),
    configuration: settings.map(settingJson),
  };
}

function settingJson({ keyword, before, after, cause }: SettingChange): object {
  return { option: keyword, before: before ?? null, after: after ?? null, sources: sourcesJson([cause]) };
}

function rrsetJson(rrset: RRsetChange, domain: Name): object {
  const { owner, type, kind, removed, added, kept, cachedFor } = rrset;
  const textOf = (data: Rdata): string => rdataText(mapNames(data, (name) => absolute(name, domain)));
  const state = (ttl: number | undefined, own: RRsetChange['added']): object | null =>
    ttl === undefined ? null : { ttl, values: [...kept, ...own.map(({ data }) => data)].map(textOf).sort() };
  return {
    name: withoutFinalDot(absolute(owner, domain)),
    type,
    change: kind,
    before: state(rrset.oldTtl, removed),
    after: state(rrset.newTtl, added),
    cachedFor,
    sources: sourcesJson([...[...added, ...removed].map(({ cause }) => cause), rrset.ttlCause]),
  };
}

function passJson({ block, bindings }: Pass): object {
  return { block, for: Object.fromEntries(bindings.map((one) => [one.variable.text, describeValue(one)])) };
}

function sourcesJson(causes: readonly (Cause | undefined)[]): object[] {
  const sources = new Map<string, object>();
  for (const { at, isOld, pass } of causes.filter((cause) => cause !== undefined)) {
    const source = {
      file: at.file.path,
      line: at.file.position(at.start).line,
      old: isOld,
      ...(pass && passJson(pass)),
    };
    sources.set(JSON.stringify(source), source);
  }
  return [...sources.values()];
}
