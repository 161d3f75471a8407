// What the templates of BIND's configuration receive. docs/templates.md promises all of it.
import { withoutFinalDot } from '../../dns/name';
import { transferKeyOf } from '../../pipeline/model/transfer';
import type { Zone } from '../../pipeline/model/zone';
import { confFilePath, dataFilePath, INDEX_FILE } from '../../pipeline/render/file-names';
import { inFolder, type Layout } from '../../pipeline/render/layout';
import { primariesOf } from '../../pipeline/render/servers/secondary';
import { INDENT, printStatement } from '../../syntax/named-conf/print';
import type { ConfStatement } from '../../syntax/named-conf/syntax';
import { escapeConfString, escapeIncludePath } from '../../syntax/named-conf/text';
import type { IndexContent } from './statements';
import { optionsFor, peerText } from './zone-statement';

export function confContext(zone: Zone, layout: Layout): object {
  return {
    domain: withoutFinalDot(zone.domain),
    view: zone.view ?? '',
    dataFile: escapeConfString(inFolder(layout.datadir, dataFilePath(zone))),
    primaries: primariesOf(zone, layout).map((peer) => peerText(peer, transferKeyOf(zone))),
    options: printAll(optionsFor(zone, layout.role), INDENT),
  };
}

export function indexContext({ declarations, zones, views }: IndexContent, { confdir }: Layout): object {
  const listed = (all: readonly Zone[]): object[] =>
    all.map((zone) => ({
      domain: withoutFinalDot(zone.domain),
      confFile: escapeIncludePath(inFolder(confdir, confFilePath(zone))),
    }));
  return {
    declarations: printAll(declarations),
    zones: listed(zones),
    views: views.map((view) => ({
      name: view.name,
      options: printAll(view.statements, INDENT),
      zones: listed(view.zones),
    })),
  };
}

export function namedContext(statements: readonly ConfStatement[], { confdir }: Layout): object {
  return { statements: printAll(statements), indexFile: escapeIncludePath(inFolder(confdir, INDEX_FILE)) };
}

export function optionsContext(statements: readonly ConfStatement[]): object {
  return { options: printAll(statements) };
}

function printAll(statements: readonly ConfStatement[], indent = ''): string[] {
  return statements.map((statement) => printStatement(statement, indent));
}
