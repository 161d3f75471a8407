// The explanation of an address, as text. What many domains have alike is one line.
import { count, series } from '../../../base/diagnostics/wording';
import { describePlace } from '../../../base/file';
import { relative, withoutFinalDot } from '../../../dns/name';
import type { AddressExplanation, Use, UseKind } from '../../../inspect/explain/address';
import { append } from '../../../pipeline/model/content';
import { printable } from '../../common/terminal';
import { aligner, shortened, type Layout } from './layout';

/** Up to this many records under one heading, none is left out. */
const FEW_USES = 24;
const MOST_NAMES = 3;
const MOST_ROWS = 8;
/** Where nothing is left out, a group goes on in further rows. */
const NAMES_IN_ROW = 4;

const HEADINGS: readonly (readonly [UseKind, string])[] = [
  ['address', 'Names with this address'],
  ['alias', 'Aliases of those'],
  ['name-server', 'Zones that it serves'],
  ['mail', 'Mail that it receives'],
  ['service', 'Services'],
  ['spf', 'SPF records that cover it'],
  ['reverse', 'Its reverse name'],
];

export function addressText({ address, machines, uses }: AddressExplanation, layout: Layout): string[] {
  if (uses.length === 0) return [`Nothing in the project leads to ${address}.`];
  const named = machines.map(({ name, at }) => `${name} (${describePlace(at)})`);
  const domains = new Set(uses.map(({ domain }) => domain)).size;
  const whose =
    named.length > 0
      ? `, the address of ${series(named, 'and', layout.verbose ? Infinity : MOST_NAMES)}`
      : '';
  return [
    printable(`${address}${whose}: ${count(uses.length, 'record')} in ${count(domains, 'domain')}`),
    ...HEADINGS.flatMap(([kind, heading]) =>
      section(
        heading,
        uses.filter((use) => use.kind === kind),
        layout,
      ),
    ),
  ];
}

function section(heading: string, uses: readonly Use[], layout: Layout): string[] {
  if (uses.length === 0) return [];
  const groups = new Map<string, Use[]>();
  for (const use of uses) {
    const { name, domain, type, via, setSize, at } = use;
    const alike = [relative(name, domain), type, via, setSize].join(' ');
    append(groups, layout.verbose ? [alike, name, describePlace(at)].join(' ') : alike, use);
  }
  const ranked = [...groups.values()].sort((a, b) => b.length - a.length);
  const isWhole = layout.verbose || uses.length <= FEW_USES;
  const rows = isWhole
    ? ranked.flatMap(inRows).map((group) => rowOf(group, NAMES_IN_ROW, layout))
    : ranked.slice(0, MOST_ROWS).map((group) => rowOf(group, MOST_NAMES, layout));
  const hidden = isWhole ? 0 : ranked.slice(MOST_ROWS).flat().length;
  const align = aligner(rows);
  return [
    '',
    layout.paint('bold', heading) + (isWhole ? '' : ` (${uses.length}; --verbose lists all)`),
    ...rows.map((row) => `  ${align(row).join('  ')}`),
    ...(hidden > 0 ? [`  and ${hidden} more`] : []),
  ];
}

function inRows(group: readonly Use[]): Use[][] {
  const length = Math.ceil(group.length / NAMES_IN_ROW);
  return Array.from({ length }, (_, row) => group.slice(row * NAMES_IN_ROW, (row + 1) * NAMES_IN_ROW));
}

function rowOf(group: readonly Use[], mostNames: number, layout: Layout): string[] {
  const [first] = group;
  if (!first) return [];
  const { kind, type, via, setSize } = first;
  const places = [...new Set(group.map(({ at }) => describePlace(at)))];
  const share = setSize > 1 && kind !== 'spf' ? ` (1 of ${setSize})` : '';
  return [
    series(places, 'and', 1),
    `${type}${kind === 'address' ? '' : ` ${shortened(via, layout)}`}${share}`,
    series(
      group.map(({ name }) => withoutFinalDot(name)),
      'and',
      mostNames,
    ),
  ];
}
