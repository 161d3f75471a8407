// Overrides that read as additions, and take something inherited with them.
import { groupBy } from '../../base/collections';
import { series } from '../../base/diagnostics/wording';
import { attempt, Invalid } from '../../base/errors';
import type { Place } from '../../base/file';
import { parseTagList } from '../../dns/mail/tag-list';
import { APEX } from '../../dns/name';
import { fieldAt, rdataText, targetName, txtValue } from '../../dns/rdata';
import { given, type Entry } from '../entries/entry';
import type { BuiltRecord } from '../model/record';
import type { TagList } from '../sections/mail-policy';
import { asYaml, typed, type Outcome } from './losses';

const REPORT_KEYS = new Map([
  ['rua', 'aggregate_report'],
  ['ruf', 'forensic_report'],
]);

/** A `dmarc` is replaced whole. One that has a report address of its own has thought of them. */
export function checkReportsKept({ draft, lineage, superseded }: Outcome): void {
  if (!given(draft.zone.dmarc)) return;
  let inherited: { at: Place; fields: string[] } | undefined;
  let dropper: Entry<TagList> | undefined;
  const texts = superseded.filter(({ record, by }) => by.section === 'dmarc' && record.type === 'TXT');
  if (texts.length === 0 && !draft.zone.dmarc?.overrode) return;
  for (const [rank, { dmarc }] of lineage.entries()) {
    const text = texts.find(({ record }) => record.origin.rank === rank)?.record;
    const tags = given(dmarc)?.value.map(({ tag, values }) => [tag, values.map(typed)] as const);
    const fields = (text ? tagsIn(text) : (tags ?? [])).flatMap(([tag, values]) => {
      const key = REPORT_KEYS.get(tag);
      return key === undefined ? [] : `${key}: ${asYaml(values)}`;
    });
    const at = text?.at ?? dmarc?.key;
    if (at && fields.length > 0) [inherited, dropper] = [{ at, fields }, undefined];
    else if (text || dmarc?.kind === 'removal') inherited = undefined;
    else dropper ??= dmarc;
  }
  if (!inherited || !dropper) return;
  draft.scope.report({
    rule: 'dropped-reports',
    at: dropper.key,
    message: 'this dmarc replaces the inherited one whole, and so no reports are sent any more',
    hint: `to keep them, add ${inherited.fields.join(', ')}`,
    notes: [{ at: inherited.at, message: 'the report address is here' }],
  });
}

function tagsIn({ data }: BuiltRecord): (readonly [string, string[]])[] {
  const tags = attempt(parseTagList, txtValue(data));
  return tags instanceof Invalid ? [] : Array.from(tags, ([tag, value]) => [tag, [value]]);
}

export function checkIssuersKept({ draft, superseded, find }: Outcome): void {
  const isIssue = ({ type, data }: BuiltRecord): boolean =>
    type === 'CAA' && fieldAt(data, 1).toLowerCase() === 'issue';
  const losses = superseded.filter(({ record }) => isIssue(record));
  for (const [owner, ofOwner] of groupBy(losses, ({ record }) => record.owner)) {
    const [latest, standing] = [ofOwner.at(-1), find(owner, 'CAA')];
    if (latest?.by.entry?.kind !== 'given' || standing.length === 0 || standing.some(isIssue)) continue;
    if (draft.doubtful.has(owner)) continue;
    draft.scope.report({
      rule: 'dropped-issuers',
      at: latest.by.at,
      message: 'this CAA set replaces the inherited one and has no issue, so any authority may issue',
      hint: `to keep both, write CAA: {add: ${asYaml(standing.map(({ data }) => rdataText(data)))}}`,
      notes: [{ at: latest.record.at, message: 'the issuer is named here' }],
    });
  }
}

/** A mapping adds to the servers of its own section, but replaces a set that `records` gave. */
export function checkServersKept({ draft, lineage, superseded, find }: Outcome): void {
  const losses = superseded.filter(
    ({ record: { owner, type } }) => owner === APEX && (type === 'MX' || type === 'NS'),
  );
  for (const [by, ofServer] of groupBy(losses, (loss) => loss.by)) {
    const { section, rank, entry } = by;
    if ((section !== 'mail' && section !== 'dns') || entry?.kind !== 'given') continue;
    const table = lineage[rank]?.[section];
    const standing = find(APEX, section === 'mail' ? 'MX' : 'NS');
    if (table?.kind !== 'given' || table.value.replaces) continue;
    // A later zone may have replaced the whole set.
    if (!standing.some(({ origin }) => origin.section === section && origin.rank === rank)) continue;
    const kept = new Set([...standing.map(({ data }) => targetName(data)), '.']);
    const lost = ofServer.map(({ record }) => record).filter(({ data }) => !kept.has(targetName(data)));
    const [first] = lost;
    if (!first) continue;
    const names = lost.map(({ written }) => targetName(written));
    const lines = lost.map(
      ({ written }) =>
        `${asYaml([targetName(written)])}: {${section === 'mail' ? `priority: ${fieldAt(written, 0)}` : ''}}`,
    );
    draft.scope.report({
      rule: 'dropped-servers',
      at: by.at,
      message: `this ${section} replaces the ${first.type} set that records gave, and so drops ${series(names, 'and', 3)}`,
      hint: `to keep both, add ${lines.join(', ')} under ${section}; to replace them, write ${section} as a list`,
      notes: [{ at: first.at, message: 'it is given here' }],
    });
  }
}
