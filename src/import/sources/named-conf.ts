// The primary zones of a named.conf, and what has to come with them.
import { quote } from '../../base/diagnostics/wording';
import { catching, Invalid } from '../../base/errors';
import type { SourceFile } from '../../base/file';
import { withoutFinalDot, type Name } from '../../dns/name';
import { parseDomain } from '../../dns/typed-name';
import { enclosureOf, optionsInForce, signingOf } from '../../pipeline/model/options';
import { BUILT_IN_POLICIES } from '../../pipeline/read/server/references';
import { canonicalWord, meaningOfAll } from '../../syntax/named-conf/meaning';
import {
  argumentOf,
  bodyOf,
  canonicalName,
  keywordOf,
  optionNamed,
  wordOf,
  type ConfStatement,
} from '../../syntax/named-conf/syntax';
import { isInternet } from '../../syntax/named-conf/values';
import type { ImportedServer, ImportedZone } from '../imported';
import { ConfFiles } from './conf-files';
import { optionsOf, outerOptions } from './conf-options';
import {
  declaredViews,
  readDeclarations,
  readView,
  STILL_NEEDED,
  usesDatabase,
  zoneStatements,
  type ZoneStatement,
} from './conf-views';
import type { ImportContext } from './context';
import { withServedSerial } from './journals';
import { DEBIANS_OWN, isDebiansOwn } from './left-to-others';
import { signs, type ZoneHead } from './served';
import { importZoneFile } from './zone-file';

const OTHER_TYPES = [
  'secondary',
  'forward',
  'hint',
  'stub',
  'static-stub',
  'mirror',
  'redirect',
  'delegation-only',
];
const TAKEN_ALONG = ['zone', 'view', 'acl', 'key'];

export function importNamedConf(
  file: SourceFile,
  path: string,
  context: ImportContext,
): { zones: ImportedZone[]; server: ImportedServer } {
  const files = new ConfFiles(file, path, context);
  for (const keyword of files.statements.map(keywordOf)) {
    if (!TAKEN_ALONG.includes(keyword))
      context.note("these statements stay in the server's own named.conf", keyword);
  }
  const viewStatements = declaredViews(files.statements, context);
  const imported = importPrimaries(viewStatements, files, context);
  const zones = [...imported.values()];
  const replaced = new Set(imported.keys());
  const views = viewStatements.map((view) => readView(view, replaced, files, context));
  for (const { name, at } of views) context.replaces(`view ${name}`, at);
  if (views.length === 0 && zones.length > 0) context.replaces('the imported zones');
  const users = {
    ofZones: zones.flatMap(({ options }) => options),
    ofViews: views.flatMap(({ statements }) => statements),
  };
  return { zones, server: { views, ...readDeclarations(users, files, context) } };
}

/** By their statements. */
function importPrimaries(
  views: readonly ConfStatement[],
  files: ConfFiles,
  context: ImportContext,
): Map<ConfStatement, ImportedZone> {
  const { statements } = files;
  const server = enclosureOf(statements);
  const enclosures = new Map(views.map((view) => [argumentOf(view), enclosureOf(statements, bodyOf(view))]));
  const ofViews = new Map(
    views.map((view) => [argumentOf(view), outerOptions(enclosureOf([], bodyOf(view)))]),
  );
  const optionsIn = (view = ''): ConfStatement[] => ofViews.get(view) ?? [];
  const byName = new Map<string, ImportedZone>();

  const read = (zone: ZoneStatement): ImportedZone | undefined => {
    const { statement } = zone;
    const view = zone.view && argumentOf(zone.view);
    const keyword = keywordOf(statement);
    if (keyword !== 'zone') throw new Invalid(`${quote(keyword)} is not a statement`, 'write zone');
    const written = wordOf(statement, 1);
    if (written === undefined) throw new Invalid('this zone has no name', 'write zone "NAME" { ... };');
    const own = view === undefined ? undefined : [view];

    const [link, more] = bodyOf(statement);
    const home = link && !more && keywordOf(link) === 'in-view' ? argumentOf(link) : undefined;
    const shared = home === undefined ? undefined : byName.get(`${home} ${canonicalName(written)}`);
    // A shared zone has the options of its home. And if named writes to it, two copies would drift apart.
    const isStill = shared && !optionsInForce(shared.options).isDynamic && !signs(shared.options);
    if (isStill && meaningOfAll(optionsIn(home)) === meaningOfAll(optionsIn(view)))
      return { ...shared, at: statement, views: own };

    const kind = kindLeftOut(zone);
    if (kind !== undefined) {
      const isKept = view !== undefined && !usesDatabase(statement);
      context.note(isKept ? `${kind} come along as statements of their views` : `left out ${kind}`, written);
      return undefined;
    }
    const domain = parseDomain(written.replaceAll('\\047', '/'));
    if (!context.settings.keepsAll && isBuiltIn(statement, domain, files)) {
      context.note(
        view === undefined ? DEBIANS_OWN : "Debian's built-in zones come along as statements of their views",
        written,
      );
      return undefined;
    }
    if (/[^ -~]/.test(written)) {
      context.report({
        rule: 'served-differently',
        at: statement,
        message: `named takes the bytes of this name as they are, and clients ask for ${withoutFinalDot(domain)}`,
        hint: 'it is imported under the name that clients ask for',
      });
    }
    const enclosure = (view === undefined ? undefined : enclosures.get(view)) ?? server;
    const options = optionsOf(statement, enclosure, withoutFinalDot(domain), context);
    const primary = readPrimary(statement, { domain, at: statement, options, views: own }, files, context);
    if (primary) byName.set(`${view ?? ''} ${canonicalName(written)}`, primary);
    return primary;
  };

  const imported = new Map<ConfStatement, ImportedZone>();
  const declared = zoneStatements(statements, views, context);
  for (const [index, zone] of declared.entries()) {
    context.progress('Reading zones', index, declared.length);
    const found = context.trying('invalid-value', zone.statement, () => read(zone));
    if (found) imported.set(zone.statement, found);
  }
  return imported;
}

/** What kind of zone it is, unless it is a primary with a file. */
function kindLeftOut({ statement, view }: ZoneStatement): string | undefined {
  const body = bodyOf(statement);
  const zoneClass = (wordOf(statement, 2) ?? (view && wordOf(view, 2)) ?? 'IN').toUpperCase();
  if (!/^(?:IN|CH|CHAOS|HS|HESIOD|CLASS\d+)$/.test(zoneClass))
    throw new Invalid(`${quote(zoneClass)} is not a class`, 'write IN, or leave it out', statement.parts[2]);
  if (!isInternet(zoneClass)) return `zones of the class ${zoneClass}`;
  if (optionNamed(body, 'in-view')) return 'in-view zones';
  const typeOption = optionNamed(body, 'type');
  if (!typeOption) throw new Invalid('this zone has no type', 'add type primary;');
  const written = argumentOf(typeOption).toLowerCase();
  const type = canonicalWord(written);
  if (typeOption.parts.length > 2) throw new Invalid('the type has no ";" after it', 'add one', typeOption);
  if (OTHER_TYPES.includes(type)) return `${type} zones`;
  if (type !== 'primary')
    throw new Invalid(`${quote(written)} is not a type of zone`, 'write primary or secondary', typeOption);
  return usesDatabase(statement) ? 'zones in a database, which axfr:// can import' : undefined;
}

function isBuiltIn(statement: ConfStatement, domain: Name, files: ConfFiles): boolean {
  const option = optionNamed(bodyOf(statement), 'file');
  const written = option ? argumentOf(option) : '';
  if (!isDebiansOwn(written, undefined, domain)) return false;
  const found = catching(Invalid, () => files.locate(written));
  return found instanceof Invalid || isDebiansOwn(written, found.file, domain);
}

function readPrimary(
  statement: ConfStatement,
  head: ZoneHead,
  files: ConfFiles,
  context: ImportContext,
): ImportedZone | undefined {
  const body = bodyOf(statement);
  const fileOption = optionNamed(body, 'file');
  const written = fileOption && wordOf(fileOption, 1);
  if (!fileOption || written === undefined)
    throw new Invalid('this primary zone has no file', 'add file "PATH";');
  if (fileOption.parts.length > 2) throw new Invalid('the file has no ";" after it', 'add one', fileOption);
  const found = context.trying('missing-file', fileOption, () => files.locate(written));
  if (!found) return undefined;

  noteDependencies(head, context);
  const zone = importZoneFile({ file: found.file, folders: files.foldersFor(found) }, head, context);
  const journal = optionNamed(body, 'journal');
  const journalPath = journal && context.paths.locate(argumentOf(journal), files.folders);
  return zone && withServedSerial(zone, found.path, context, journalPath);
}

function noteDependencies({ domain, options }: ZoneHead, context: ImportContext): void {
  const name = withoutFinalDot(domain);
  const inForce = optionsInForce(options);
  const policy = signingOf(inForce)?.policy;
  if (policy !== undefined && !BUILT_IN_POLICIES.includes(policy))
    context.note(STILL_NEEDED, `dnssec-policy ${policy}`);
  if (inForce.isDynamic)
    context.note('named takes updates for these, so render writes their data only once', name);
  if (signs(options))
    context.note('named signs these as before, and needs their keys to stay where they are', name);
}
