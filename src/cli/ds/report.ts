// What `ds` prints, and its exit status.
import { must } from '../../base/invariant';
import { withoutFinalDot } from '../../dns/name';
import { fieldAt } from '../../dns/rdata';
import { zoneName } from '../../dns/zone-id';
import { dsText } from '../../edit/ds';
import { print } from '../../host/stdout';
import type { Readiness } from '../../live/chain/readiness';
import type { Delegation } from '../../pipeline/model/chain';
import type { Zone } from '../../pipeline/model/zone';
import { diagnosticJson, jsonText } from '../common/diagnostics/for-programs';
import { conclude, EXIT, printLines } from '../common/report';
import type { Written } from './write';

export interface Finding extends Readiness {
  readonly zone: Zone;
  readonly delegation: Delegation | undefined;
  /** The parent is in the project, and has DS records for just these keys. */
  readonly isInParent: boolean;
}

/** The gravest first. */
const STATES = [
  { state: 'unknown', status: EXIT.environment, words: 'not known to be safe' },
  { state: 'unsigned', status: EXIT.input, words: 'no DS' },
  { state: 'wait', status: EXIT.difference, words: 'not safe to publish yet' },
  { state: 'safe', status: EXIT.success, words: 'safe to publish' },
] as const;

export function report(
  findings: readonly (Finding & { readonly counts: boolean })[],
  written: Written,
  isJson: boolean,
): void {
  const gravest = STATES.find(({ state }) => findings.some((one) => one.counts && one.state === state));
  const status = written.ok ? (gravest?.status ?? EXIT.success) : EXIT.input;
  if (isJson) {
    // docs/reference/signing.md promises every field.
    print(
      jsonText({
        ok: status === EXIT.success,
        diagnostics: written.diagnostics.map(diagnosticJson),
        domains: findings.map(findingJson),
        written: written.files,
        remarks: written.remarks,
      }),
    );
  } else {
    conclude(written);
    printLines([...findings.flatMap(findingLines), ...written.remarks.map((remark) => `; ${remark}`)]);
  }
  process.exitCode = status;
}

function findingJson({ zone, state, reasons, ds, delegation, isInParent }: Finding): object {
  return {
    domain: withoutFinalDot(zone.domain),
    view: zone.view,
    state,
    reasons,
    ds: ds.map((one) => ({
      key_tag: Number(fieldAt(one, 0)),
      algorithm: Number(fieldAt(one, 1)),
      digest_type: Number(fieldAt(one, 2)),
      digest: fieldAt(one, 3).toUpperCase(),
    })),
    parent: delegation ? { domain: withoutFinalDot(delegation.parent.domain), current: isInParent } : null,
  };
}

/** Lines of a zone file. */
function findingLines({ zone, state, reasons, ds, otherKeys, delegation, isInParent }: Finding): string[] {
  const { words } = must(
    STATES.find((one) => one.state === state),
    'the words for a state',
  );
  const parent = delegation && withoutFinalDot(delegation.parent.domain);
  const notes = [
    ...reasons,
    ...otherKeys.map((tag) => `the key ${tag} is coming or going, and needs no DS now`),
    ...(parent && isInParent ? [`the project has it in ${parent}`] : []),
    ...(parent && !isInParent && state === 'safe' ? [`--write puts it into ${parent}`] : []),
  ];
  return [
    `; ${zoneName(zone)}: ${words}`,
    ...notes.map((note) => `;   ${note}`),
    ...ds.map((one) => `${zone.domain} IN DS ${dsText(one)}`),
  ];
}
