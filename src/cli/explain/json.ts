// Each field is named here, since whatever is printed is promised for good.
import type { Place } from '../../base/file';
import { withoutFinalDot, type Name } from '../../dns/name';
import type { AddressExplanation } from '../../inspect/explain/address';
import type { Explanation, ViewExplanation } from '../../inspect/explain/explanation';
import type { ExplainedRecord, NameExplanation, ServedRecord } from '../../inspect/explain/name';
import type { NetworkExplanation } from '../../inspect/explain/network';
import { chainsOf, type Citation } from '../../inspect/provenance/citation';
import { jsonText } from '../common/diagnostics/for-programs';

/** The shape depends on the project and the flags, and never on whether the views agree. */
export function explanationJson(
  ok: boolean,
  explanations: readonly ViewExplanation[],
  isOneView: boolean,
): string {
  const all = explanations.map(({ view, explanation }) => ({
    view,
    ...jsonOf(explanation),
  }));
  const [first] = all;
  return jsonText(isOneView || first?.view === undefined ? { ok, ...first } : { ok, views: all });
}

function jsonOf(explanation: Explanation): object {
  if (explanation.kind === 'network') return networkJson(explanation);
  return explanation.kind === 'name' ? nameJson(explanation) : addressJson(explanation);
}

function networkJson({ network, used, free }: NetworkExplanation): object {
  return {
    network,
    used: used.map(({ address, holders }) => ({
      address,
      names: holders.map(({ kind, name, at }) => ({ kind, name: nameOrNull(name), ...placeJson(at) })),
    })),
    free,
  };
}

function nameJson({ name, type, status, steps }: NameExplanation): object {
  return {
    name: nameOrNull(name),
    type: type ?? null,
    status,
    steps: steps.map((step) => ({
      name: nameOrNull(step.name),
      domain: nameOrNull(step.domain),
      outcome: step.outcome,
      wildcard: nameOrNull(step.wildcard),
      next: nameOrNull(step.next),
      reasons: step.reasons,
      records: step.records.map(explainedJson),
      delegation: step.delegation.map(explainedJson),
      losses: step.losses.map(citationJson),
    })),
  };
}

function addressJson({ address, machines, uses }: AddressExplanation): object {
  return {
    address,
    machines: machines.map(({ name, at }) => ({ name, ...placeJson(at) })),
    uses: uses.map((use) => ({
      kind: use.kind,
      domain: nameOrNull(use.domain),
      ...recordJson(use),
      via: use.via,
      setSize: use.setSize,
      ...placeJson(use.at),
    })),
  };
}

function nameOrNull(name: Name | undefined): string | null {
  return name === undefined ? null : withoutFinalDot(name);
}

function recordJson({ name, ttl, type, data }: ServedRecord): object {
  return { name: nameOrNull(name), ttl, type, data };
}

function explainedJson(record: ExplainedRecord): object {
  return {
    ...recordJson(record),
    chains: chainsOf(record.sources),
    sources: record.sources.map(citationJson),
  };
}

function citationJson({ role, key, value, at, chain: [zone] }: Citation): object {
  return { role, zone: zone ?? null, key, value, ...placeJson(at) };
}

function placeJson(at: Place | undefined): object {
  return { file: at?.file.path ?? null, line: at?.file.position(at.start).line ?? null };
}
