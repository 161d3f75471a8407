// Builds an imported project with the real pipeline, and compares the result with its source.
import { groupBy } from '../base/collections';
import type { Diagnostic, Report } from '../base/diagnostics/problem';
import { isRuleName } from '../base/diagnostics/rules';
import type { Place } from '../base/file';
import { must } from '../base/invariant';
import { memorySource } from '../base/source';
import { withoutFinalDot, type Name } from '../dns/name';
import { recordKey } from '../dns/rrset';
import { isSerialAbove } from '../dns/serial';
import { compile } from '../pipeline/compile';
import type { Zone } from '../pipeline/model/zone';
import { MAIN_FILE } from '../pipeline/read/files';
import type { ServerSettings } from '../pipeline/read/server/settings';
import { statementsOfZone } from '../servers/common/named-options';
import { TARGETS } from '../servers/targets';
import { meaningOf } from '../syntax/named-conf/meaning';
import { printStatement } from '../syntax/named-conf/print';
import { canonicalName, keywordOf } from '../syntax/named-conf/syntax';
import {
  definitionOf,
  EMPTY_SERVER,
  importedSerial,
  leftOutLines,
  soaOf,
  type ImportedServer,
  type ImportedZone,
} from './imported';
import { RELAXED_OPTIONS } from './structure/options';

/** The size of the new project. */
export interface Proof {
  readonly zones: number;
  readonly records: number;
  readonly lines: number;
  readonly warnings: number;
}

const BUG_HINT = 'the source is not at fault: try --no-factor, and report this as a bug of nozone';

/** The project stands only if nothing is reported. Each report is an error, at its place in the source. */
export function prove(
  zones: readonly ImportedZone[],
  files: ReadonlyMap<string, string>,
  report: Report,
  server: ImportedServer = EMPTY_SERVER,
): Proof {
  const compiled = compile(memorySource(files), { configs: [MAIN_FILE] }, TARGETS);
  const built = new Map(compiled.zones.map((zone) => [zoneLabel(zone.domain, zone.view), zone]));
  const allViews = server.views.length > 0 ? server.views.map(({ name }) => name) : [undefined];
  const zoneLabels = ({ domain, views }: ImportedZone): string[] =>
    (views ?? allViews).map((view) => zoneLabel(domain, view));
  const diagnostics = compiled.collector.list();
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  if (errors.length > 0) {
    reportAtSource(errors, zones, (source) => built.get(must(zoneLabels(source)[0], 'a view')), report);
  } else {
    const differs: ReportDifference = (at, message) => {
      report({ rule: 'zone-file', at, message: `the imported project ${message}`, hint: BUG_HINT });
    };
    proveServer(server, compiled.server, differs);
    proveComments(zones, files, differs);
    for (const source of zones) {
      for (const label of zoneLabels(source)) {
        const zone = built.get(label);
        built.delete(label);
        if (zone) proveZone(source, zone, differs);
        else differs(source.at, `lacks the zone ${label}`);
      }
    }
    for (const label of built.keys())
      if (zones[0]) differs(zones[0].at, `has a zone that the source lacks: ${label}`);
  }
  // A zone counts once, however many views have it.
  const distinct = new Map(compiled.zones.map((zone) => [`${zone.domain} ${zone.definition.text}`, zone]));
  return {
    zones: distinct.size,
    records: [...distinct.values()].reduce((sum, { content }) => sum + content.records.length, 0),
    lines: [...files.values()].reduce((sum, text) => sum + text.split('\n').length - 1, 0),
    warnings: diagnostics.length - errors.length,
  };
}

function zoneLabel(domain: Name, view: string | undefined): string {
  return `${withoutFinalDot(domain)}${view === undefined ? '' : ` in the view ${view}`}`;
}

function proveZone(source: ImportedZone, zone: Zone, differs: ReportDifference): void {
  const { domain } = source;
  const hasSoa = soaOf(source) !== undefined;
  const records = zone.content.records.filter(({ type }) => hasSoa || type !== 'SOA');
  const unmatched = new Set(records.map((record) => recordKey(record, domain)));
  for (const record of source.records) {
    const key = recordKey(record, domain);
    if (!unmatched.delete(key)) differs(record.at, `lacks the record ${key}`);
  }
  for (const key of unmatched) differs(source.at, `has a record that the source lacks: ${key}`);

  const options = new Map(statementsOfZone(zone));
  for (const option of source.options) {
    const kept = options.get(keywordOf(option));
    if (!kept || meaningOf(kept) !== meaningOf(option))
      differs(option, `lacks the option ${printStatement(option)}`);
    options.delete(keywordOf(option));
  }
  for (const keyword of options.keys()) {
    if (!RELAXED_OPTIONS.has(keyword)) differs(source.at, `has an option that the source lacks: ${keyword}`);
  }

  const serial = importedSerial(source);
  const { after } = zone.serial;
  if (serial !== undefined && after !== serial && (after === undefined || !isSerialAbove(after, serial)))
    differs(soaOf(source)?.at ?? source.at, `does not continue above the serial ${serial}`);
}

/** What is left out has to be seen in the project. */
function proveComments(
  zones: readonly ImportedZone[],
  files: ReadonlyMap<string, string>,
  differs: ReportDifference,
): void {
  if (!zones.some(({ leftOut }) => leftOut?.length)) return;
  const comments = new Set([...files.values()].flatMap((text) => text.match(/(?<=^ *# {3})\S.*/gm) ?? []));
  for (const { at, leftOut = [] } of zones) {
    for (const line of leftOut.flatMap(leftOutLines))
      if (!comments.has(line)) differs(at, `does not say that it leaves out ${line}`);
  }
}

/** The project is never written, so its errors are shown where the source has what they speak of. */
function reportAtSource(
  errors: readonly Diagnostic[],
  zones: readonly ImportedZone[],
  builtFrom: (source: ImportedZone) => Zone | undefined,
  report: Report,
): void {
  const sources = groupBy(zones, ({ domain }) => withoutFinalDot(domain));
  const placesByZone = new Map<ImportedZone, ReadonlyMap<string, Place>>();
  for (const { rule, message, hint, file, line, column, domains, sourceLine } of errors) {
    const words = sourceLine.match(/[^\s[\]",:]+/g) ?? [];
    // A domain that is itself at fault is reached by nothing, but it stands in the line.
    const reached = (domains.length > 0 ? domains : words).flatMap((domain) => sources.get(domain) ?? []);
    const recordIn = (source: ImportedZone): Place | undefined => {
      const places = placesByZone.get(source) ?? sourcePlaces(source, builtFrom(source));
      placesByZone.set(source, places);
      return places.get(`${file}:${line}:${column}`) ?? places.get(`${file}:${line}`);
    };
    // Of the copies of a domain in several views, only some may have the record.
    const holders = reached.filter(recordIn);
    for (const source of [holders, reached].find(({ length }) => length > 0) ?? zones.slice(0, 1)) {
      const record = recordIn(source);
      const option = source.options.find((statement) => keywordOf(statement) === words[0]);
      report({
        rule: isRuleName(rule) ? rule : 'zone-file',
        at: record ?? option ?? source.at,
        message,
        hint: `mend the source, and import again (in YAML: ${hint})`,
      });
    }
  }
}

/** The place in the source for each `FILE:LINE:COLUMN` and `FILE:LINE` of the project that has one. */
function sourcePlaces(source: ImportedZone, zone: Zone | undefined): Map<string, Place> {
  const places = new Map<string, Place>();
  const link = (written: Place | undefined, original: Place | undefined): void => {
    if (!written || !original) return;
    const { line, column } = written.file.position(written.start);
    places.set(`${written.file.path}:${line}`, original);
    places.set(`${written.file.path}:${line}:${column}`, original);
  };
  const originals = new Map(source.records.map((record) => [recordKey(record, source.domain), record.at]));
  for (const record of zone?.content.records ?? []) {
    const original = originals.get(recordKey(record, source.domain));
    const { at, namesAt = [], origin } = record;
    for (const place of [at, ...namesAt, origin.at, origin.nameAt]) link(place, original);
  }
  return places;
}

type ReportDifference = (at: Place, message: string) => void;

/** The views, ACLs and keys. */
function proveServer(source: ImportedServer, built: ServerSettings, differs: ReportDifference): void {
  for (const [index, { name, at, statements }] of source.views.entries()) {
    const view = built.views[index];
    if (view?.name !== name) {
      differs(at, `does not have the view ${name} in its place`);
      continue;
    }
    const wanted = new Set(statements.map((one) => meaningOf(one)));
    const kept = new Set(view.statements.map((one) => meaningOf(one)));
    for (const statement of statements) {
      if (!kept.has(meaningOf(statement))) differs(statement, `lacks this statement of the view ${name}`);
    }
    if (view.key !== undefined || kept.size > wanted.size)
      differs(at, `has a statement in the view ${name} that the source lacks`);
  }
  for (const section of ['acls', 'keys'] as const) {
    for (const declaration of source[section]) {
      const kept = built[section].get(canonicalName(declaration.name));
      if (!kept || definitionOf(kept) !== definitionOf(declaration))
        differs(declaration.at, `does not have ${declaration.name} under ${section} as the source has it`);
    }
  }
}
