// A rename, which is offered only once the renamed project has been compiled and compared with this one.
import { groupBy } from '../base/collections';
import type { Diagnostic } from '../base/diagnostics/problem';
import { quote } from '../base/diagnostics/wording';
import { Invalid } from '../base/errors';
import { describePlace } from '../base/file';
import { absolute, APEX, isAbsolute, isWildcard, type Name } from '../dns/name';
import { mapNames, namesIn, txtValue } from '../dns/rdata';
import { recordKey, type DnsRecord } from '../dns/rrset';
import { parseName } from '../dns/typed-name';
import type { Compiled } from '../pipeline/compile';
import { isBuiltIn, parseVariableName } from '../pipeline/entries/variables';
import { isAddress } from '../pipeline/model/namespace';
import { recordsWritten } from '../pipeline/render/data-file';
import { DATA_TEMPLATE } from '../pipeline/render/templates';
import { edited, replacing, type PlacedEdit } from './edits';
import { mentionsLike } from './mentions';
import type { Outline } from './outline';
import { homeOf, isDefinition, isPublished, nameIn, type ProjectSymbol } from './symbols';
import type { OpenProject } from './workspace';

const BY_HAND = 'make the change by hand, and check it with nozone diff';

/** Throws `Invalid` unless the name is defined by a key that has just that name. */
export function checkRenamable({ kind, name, mentions }: ProjectSymbol): void {
  if (mentions.some(isDefinition)) return;
  if (kind === 'variable' && isBuiltIn(name))
    throw new Invalid(`${quote(name)} is built in`, 'use a variable of your own');
  throw new Invalid(`no ${kind} is defined here under the key ${quote(name)}`, BY_HAND);
}

/** Throws `Invalid` with the reason for a refusal. `others` are the other projects of the workspace. */
export function rename(
  project: OpenProject,
  symbol: ProjectSymbol,
  text: string,
  others: readonly OpenProject[],
): PlacedEdit[] {
  checkRenamable(symbol);
  const name = newName(symbol, text);
  if (name !== symbol.name) checkFree(project.outline, symbol, name);
  const { compiled: before, listed, failure } = project;
  const error = listed.find(({ diagnostic }) => diagnostic.severity === 'error');
  if (!before || error) {
    const first = error ? describe(error.diagnostic) : failure?.message;
    throw new Invalid('a rename cannot be checked while the project has errors', `mend ${first ?? 'them'}`);
  }
  const edits = symbol.mentions.map((mention) => replacing(nameIn(mention, symbol), text, mention.within));
  const files = Array.from(
    groupBy(edits, ({ at }) => at.file),
    ([file, own]) => edited(file, own),
  );
  for (const file of files) {
    const other = others.find((one) => one.has(project.identityOf(file)));
    if (other) throw new Invalid(`${file.path} is part of the project in ${other.home.folder} too`, BY_HAND);
  }
  const after = project.compiledWith(files);
  checkNothingNew(
    listed.map(({ diagnostic }) => diagnostic),
    after.collector.list(),
  );
  const [old, now, moved] = [recordsOf(before), recordsOf(after), movedNames(symbol, name)];
  checkRecords(old, now, moved);
  checkNothingLeftBehind(old, now, moved);
  checkTexts(now, moved);
  return edits;
}

function newName({ kind, name: old }: ProjectSymbol, text: string): string {
  if (text.trim() === '') throw new Invalid('the new name is empty', 'type one');
  if (kind !== 'machine') return kind === 'variable' ? parseVariableName(text) : text;
  const name = parseName(text);
  if (isAbsolute(name) !== isAbsolute(old))
    throw new Invalid(
      `of ${quote(old)} and ${quote(text)}, only one has a final dot`,
      `write the new name ${isAbsolute(old) ? 'in full, with the dot' : 'without the domain'}`,
    );
  if (name !== APEX && !isWildcard(name)) return name;
  throw new Invalid(`${quote(text)} is not the name of one host within a domain`, BY_HAND);
}

/** Records would not show a clash in a base that no domain uses. */
function checkFree(outline: Outline, { kind, asked, mentions, families }: ProjectSymbol, name: string): void {
  const lineages = kind === 'zone' ? [[...outline.zones.values()]] : [];
  const borrowing = new Set(mentions.map(({ zone }) => zone));
  for (const family of kind === 'zone' || asked.block ? [] : outline.families) {
    const home = family.lineage.some((zone) => borrowing.has(zone)) && homeOf(family, kind, name);
    if (home && (family.outer !== undefined || families.includes(family))) lineages.push([...home.lineage]);
  }
  const taken = lineages
    .flat()
    .flatMap((zone) => mentionsLike(zone, kind, name))
    .find((one) => isDefinition(one) && !one.block);
  if (taken)
    throw new Invalid(
      `there is a ${kind} ${quote(name)} already, at ${describePlace(taken.at)}`,
      'choose another name',
    );
}

function describe({ file, line, message }: Diagnostic): string {
  return `${file}:${line}: ${message}`;
}

/** A rename moves no line, but it may be in a message. */
function checkNothingNew(before: readonly Diagnostic[], after: readonly Diagnostic[]): void {
  const keyOf = ({ file, line, rule }: Diagnostic): string => `${rule} ${line} ${file}`;
  const known = new Set(before.map(keyOf));
  const fresh = after.find((diagnostic) => diagnostic.severity === 'error' || !known.has(keyOf(diagnostic)));
  if (fresh)
    throw new Invalid(`the rename would bring a new ${fresh.severity}, at ${describe(fresh)}`, BY_HAND);
}

/** For a machine, its whole name in each domain that publishes it, before and after. */
function movedNames({ kind, name: old, families }: ProjectSymbol, name: Name): Map<Name, Name> {
  const publishing =
    kind === 'machine' && name !== old ? families.filter((family) => isPublished(family, old)) : [];
  return new Map(
    publishing
      .flatMap(({ domains }) => domains)
      .map((domain) => [absolute(old, domain), absolute(name, domain)]),
  );
}

/** A machine's own records are its addresses at its name, and those that lead to that name. No other may change. */
function checkRecords(old: Records, now: Records, moved: ReadonlyMap<Name, Name>): void {
  const expected = new Set<string>();
  const refuse = (verb: string, { record, domain }: Served): never => {
    // Without `primary`, the SOA names the server that sorts first.
    const hint = record.type === 'SOA' ? "name the SOA's server under primary, and rename again" : BY_HAND;
    throw new Invalid(`the rename would also ${verb} the record ${recordKey(record, domain)}`, hint);
  };
  for (const [key, served] of old) {
    const { record, domain } = served;
    const move = (name: Name): Name => moved.get(absolute(name, domain)) ?? name;
    const owner = isAddress(record) ? move(record.owner) : record.owner;
    const renamed = keyOf({ ...served, record: { ...record, owner, data: mapNames(record.data, move) } });
    if (!now.has(key) && !now.has(renamed)) refuse('change or remove', served);
    expected.add(key).add(renamed);
  }
  for (const [key, served] of now) if (!expected.has(key)) refuse('add', served);
}

/** A record that follows the machine to its new name must find there what it found at the old one. */
function checkNothingLeftBehind(old: Records, now: Records, moved: ReadonlyMap<Name, Name>): void {
  const staying = groupBy(
    [...now.values()].filter((served) => {
      const owner = moved.get(ownerOf(served));
      return owner !== undefined && !now.has(keyOf({ ...served, record: { ...served.record, owner } }));
    }),
    ownerOf,
  );
  for (const [key, follower] of old) {
    if (now.has(key)) continue;
    const { record, domain, view } = follower;
    const lost = namesIn(record.data)
      .flatMap((name) => staying.get(absolute(name, domain)) ?? [])
      .find((left) => left.view === view && (record.type === 'CNAME' || isAddress(left.record)));
    if (lost)
      throw new Invalid(
        `${ownerOf(follower)} would no longer lead to ${recordKey(lost.record, lost.domain)}`,
        BY_HAND,
      );
  }
}

/** No check follows a name inside text, as in the a:NAME of SPF or the address of a URI record. */
function checkTexts(now: Records, moved: ReadonlyMap<Name, Name>): void {
  const gone = new Set(moved.keys());
  for (const served of now.values()) if (isAddress(served.record)) gone.delete(ownerOf(served));
  for (const served of now.values()) {
    const named = textOf(served.record)
      .toLowerCase()
      .match(/[\w-]+(?:\.[\w-]+)*/g)
      ?.find((word) => gone.has(`${word}.`));
    if (named !== undefined)
      throw new Invalid(
        `the text of ${ownerOf(served)} names ${named}, which would lose its addresses`,
        BY_HAND,
      );
  }
}

/** The quoted strings of its rdata. Those of a TXT record are one text. */
function textOf({ type, data }: DnsRecord): string {
  return type === 'TXT' ? txtValue(data) : data.fields.filter((field) => field.startsWith('"')).join(' ');
}

function ownerOf({ record, domain }: Served): Name {
  return absolute(record.owner, domain);
}

type Records = ReadonlyMap<string, Served>;

interface Served {
  readonly view: string | undefined;
  readonly domain: Name;
  readonly record: DnsRecord;
}

function keyOf({ view = '', domain, record }: Served): string {
  return `${view} ${domain} ${recordKey(record, domain)}`;
}

function recordsOf({ namespaces, template }: Compiled): Records {
  const all = namespaces.flatMap((namespace) =>
    namespace.zones.flatMap((zone) =>
      recordsWritten(zone, namespace, template(DATA_TEMPLATE), 1).map((record) => ({
        view: zone.view,
        domain: zone.domain,
        record,
      })),
    ),
  );
  return new Map(all.map((served) => [keyOf(served), served]));
}
