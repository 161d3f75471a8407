// octoDNS's configuration: which zones there are, and where and how each provider reads them.
import { dirname, join, resolve } from 'node:path';
import { memoize, remembering } from '../../base/collections';
import { quote } from '../../base/diagnostics/wording';
import { attempt, EnvironmentError, Invalid } from '../../base/errors';
import { SourceFile } from '../../base/file';
import { isPattern, pathsMatching } from '../../base/glob';
import { displayPath } from '../../base/source';
import { parseTtl } from '../../dns/duration';
import { withoutFinalDot, type Name } from '../../dns/name';
import { parseDomain } from '../../dns/typed-name';
import { itemsOf, pairOf, pairsOf, type Node, type Pair } from '../../syntax/tree';
import type { ImportedZone } from '../imported';
import { ImportContext } from './context';
import { DEFAULT_PROVIDER, domainIn, readOctodnsZone, type YamlProvider, type OctodnsFile } from './octodns';
import { isTrue, OctodnsYaml, textIn } from './octodns-yaml';

/** A provider with the files that it has for each zone. */
interface Stock {
  readonly folder: string;
  readonly provider: YamlProvider;
  readonly shared: string | undefined;
  readonly zones: ReadonlyMap<Name, readonly string[]>;
}

const YAML_PROVIDER = /\.(?:Split)?YamlProvider$/;

export function isOctodnsConfig({ text }: SourceFile): boolean {
  return /^\ufeff?providers:/m.test(text) && /\bclass:|^providers: *!include/m.test(text);
}

export function readOctodnsConfig(file: SourceFile, path: string, context: ImportContext): ImportedZone[] {
  const config = new OctodnsYaml(context).read(file, path);
  const stocks = stocksOf(config, path, context);
  const textsOf = (zone: Node, key: string): string[] => itemsOf(pairOf(zone, key)?.value).map(textIn);
  const entries = new Map<Name, Pair>();
  const stocksFor = ({ value }: Pair): Stock[] =>
    itemsOf(pairOf(value, 'sources')?.value).flatMap((source) => {
      const name = textIn(source);
      if (!pairOf(pairOf(config, 'providers')?.value, name) && name !== 'auto-arpa')
        throw new Invalid(`there is no provider ${quote(name)}`, 'correct the name', source);
      if (!stocks.has(name)) {
        context.report({
          rule: 'left-out',
          at: source,
          message: `the source ${quote(name)} is no YamlProvider, so its records are not read`,
          hint: 'name its zone files as further sources, or write its records as YAML with octodns-dump',
        });
      }
      return stocks.get(name) ?? [];
    });

  const written = [...pairsOf(pairOf(config, 'zones')?.value)];
  const isDynamic = ({ key }: Pair): boolean => key.text.startsWith('*');
  for (const entry of [...written.filter((one) => !isDynamic(one)), ...written.filter(isDynamic)]) {
    context.trying('invalid-value', entry.key, () => {
      const listed = (): Name[] => stocksFor(entry).flatMap(({ zones }) => [...zones.keys()]);
      const domains = isDynamic(entry)
        ? listed().filter(selector(entry.value))
        : [parseDomain(entry.key.text)];
      for (const domain of domains) if (!entries.has(domain)) entries.set(domain, entry);
    });
  }
  for (const domain of [...stocks.values()].flatMap((stock) => [...(stock?.zones.keys() ?? [])])) {
    if (!entries.has(domain))
      context.note("passed over zones that octoDNS's configuration does not list", withoutFinalDot(domain));
  }

  const read = (domain: Name, entry: Pair): ImportedZone | undefined => {
    const alias = pairOf(entry.value, 'alias')?.value;
    const original = alias ? parseDomain(textIn(alias)) : domain;
    const home = entries.get(original);
    if (!home) throw new Invalid(`there is no zone ${original}`, 'correct the alias', alias);
    const processors = [pairOf(config, 'manager')?.value, entry.value].flatMap((holder) =>
      ['processors', 'post_processors'].flatMap((key) => itemsOf(pairOf(holder, key)?.value)),
    );
    for (const at of processors) {
      const message = `the processor ${quote(textIn(at))} is not run, so the records are imported as they are written`;
      context.report({ rule: 'left-out', at, message, hint: 'make its changes in the project' });
    }
    const sources = stocksFor(home);
    const parts = sources.flatMap((stock) => partsOf(stock, original, context));
    if (parts[0]) return readOctodnsZone(domain, parts, context, textsOf(entry.value, 'targets'));
    if (!sources[0]) return undefined;
    const folder = displayPath(context.source, sources[0].folder);
    throw new Invalid(`there is no file ${original}yaml in ${folder}`, 'add it, or take the zone out');
  };
  return [...entries].flatMap(([domain, entry], index) => {
    context.progress('Reading zones', index, entries.size);
    return context.trying('missing-file', entry.key, () => read(domain, entry)) ?? [];
  });
}

/** Which of its sources' zones an entry such as `*` stands for. */
function selector(entry: Node): (domain: Name) => boolean {
  const [glob, regex] = ['glob', 'regex'].map((key) => pairOf(entry, key)?.value);
  if (glob) {
    const pattern = textIn(glob);
    return (domain) =>
      isPattern(pattern) ? pathsMatching('', pattern, () => [domain]).length > 0 : domain === pattern;
  }
  try {
    const expression = new RegExp(regex ? textIn(regex) : '');
    return (domain) => expression.test(domain);
  } catch {
    throw new Invalid('this regular expression cannot be read', 'use a glob, or list the zones', regex);
  }
}

/** By the name of each YamlProvider that is a source. Undefined for one whose fault is reported. */
function stocksOf(config: Node, path: string, context: ImportContext): Map<string, Stock | undefined> {
  const zones = [...pairsOf(pairOf(config, 'zones')?.value)];
  const sources = zones.flatMap(({ value }) => itemsOf(pairOf(value, 'sources')?.value));
  const used = new Set(sources.map((source) => attempt(textIn, source)));
  const providers = [...pairsOf(pairOf(config, 'providers')?.value)].filter(({ key, value }) => {
    const kind = pairOf(value, 'class')?.value;
    return used.has(key.text) && kind?.kind === 'scalar' && YAML_PROVIDER.test(kind.text);
  });
  return new Map(
    providers.map(({ key, value }) => [
      key.text,
      context.trying('invalid-value', key, () => stockOf(value, path, context)),
    ]),
  );
}

function stockOf(settings: Node, path: string, context: ImportContext): Stock {
  const setting = (key: string): string | undefined => {
    const node = pairOf(settings, key)?.value;
    if (node?.kind !== 'scalar' || /^(?:false|no|off)$/i.test(node.text)) return undefined;
    if (!node.text.startsWith('env/')) return node.text;
    const fallback = /^env\/[^/]+\/(.+)/.exec(node.text)?.[1];
    if (fallback !== undefined) return fallback;
    throw new Invalid(`${key} comes from the environment`, 'write its value here for the import', node);
  };
  const isSplit = setting('class')?.endsWith('.SplitYamlProvider') ?? false;
  const extension = isSplit ? (setting('extension') ?? '.') : setting('split_extension');
  const hasFiles = !isSplit && !isTrue(setting('disable_zonefile'));
  const provider = {
    ttl: parseTtl(setting('default_ttl') ?? '3600'),
    replaces: isTrue(setting('populate_should_replace')),
    escapesSemicolons: !pairOf(settings, 'escaped_semicolons') || isTrue(setting('escaped_semicolons')),
  };
  // A relative path starts wherever octoDNS is run.
  const written = setting('directory') ?? '.';
  const folders = context.paths.candidates(written, [
    context.source.cwd,
    dirname(path),
    dirname(dirname(path)),
  ]);
  const stocks = folders
    .filter((folder) => context.source.list(folder))
    .map((folder) => ({
      folder,
      provider,
      shared: setting('shared_filename'),
      zones: zonesIn(folder, extension, hasFiles, context),
    }));
  const isNear = ({ folder }: Stock): boolean => folder !== folders[0] || path.startsWith(context.source.cwd);
  const filled = stocks.filter(({ zones }) => zones.size > 0);
  const stock = filled.find(isNear) ?? filled[0] ?? stocks[0];
  if (stock) return stock;
  throw new Invalid(
    context.paths.absence('folder', folders),
    'run this in the folder that octoDNS is run in',
  );
}

/** The files of each zone in a folder. A split zone is a folder whose name ends in `extension`. */
function zonesIn(
  folder: string,
  extension: string | undefined,
  hasFiles: boolean,
  { source }: ImportContext,
): Map<Name, string[]> {
  const zones = new Map<Name, string[]>();
  for (const { name, isFolder } of source.list(folder) ?? []) {
    const ending = isFolder ? extension : hasFiles ? /\.ya?ml$/i.exec(name)?.[0] : undefined;
    const domain =
      ending && name.endsWith(ending) ? attempt(domainIn, name.slice(0, -ending.length)) : undefined;
    if (domain === undefined || domain instanceof Invalid) continue;
    const inner = isFolder ? (source.list(join(folder, name)) ?? []).map((one) => one.name) : undefined;
    const paths = inner?.filter((one) => one.endsWith('.yaml')).map((one) => join(folder, name, one));
    zones.set(domain, [...(zones.get(domain) ?? []), ...(paths ?? [join(folder, name)])]);
  }
  return zones;
}

/** In octoDNS's order, which decides what replaces what. */
function partsOf(
  { folder, provider, shared, zones }: Stock,
  domain: Name,
  context: ImportContext,
): OctodnsFile[] {
  const paths = [...(zones.get(domain) ?? []), ...(shared === undefined ? [] : [resolve(folder, shared)])];
  return paths.sort().map((path) => {
    const file = context.open(path);
    if (file) return { file, path, provider };
    throw new Invalid(context.paths.absence('file', [path]), "correct octoDNS's configuration");
  });
}

/** The configurations in a folder and in its `config`. */
export function configsIn(folder: string, context: ImportContext): { file: SourceFile; path: string }[] {
  try {
    return [folder, join(folder, 'config')].flatMap((home) =>
      (context.source.list(home) ?? []).flatMap(({ name, isFolder }) => {
        const path = join(home, name);
        const file = !isFolder && /^[^.]+\.ya?ml$/i.test(name) ? context.open(path) : undefined;
        return file && isOctodnsConfig(file) ? { file, path } : [];
      }),
    );
  } catch (error) {
    // Nobody named these files, so one that cannot be read is no mistake.
    if (error instanceof EnvironmentError) return [];
    throw error;
  }
}

const foldersOf = memoize((context: ImportContext) =>
  remembering((folder: string) => new OctodnsFolder(folder, context)),
);

/** A folder is looked through once, however many of its files are named. */
export function octodnsFolder(folder: string, context: ImportContext): OctodnsFolder {
  return foldersOf(context)(folder);
}

/** Reads zones that are named without their configuration, and takes the settings of one that is near. */
class OctodnsFolder {
  private readonly stock: Stock;

  constructor(
    folder: string,
    private readonly context: ImportContext,
  ) {
    const quiet = new ImportContext(context.source, () => undefined, context.progress, context.settings);
    const found = [folder, dirname(folder)]
      .flatMap((home) => configsIn(home, quiet))
      .flatMap(({ file, path }) =>
        [...stocksOf(new OctodnsYaml(quiet).read(file, path), path, quiet).values()].flatMap((stock) =>
          stock?.folder === folder ? { file, stock } : [],
        ),
      );
    const [first] = found;
    if (first) context.note("took octoDNS's default_ttl and shared file from", first.file.path);
    const zones = zonesIn(folder, '.', true, context);
    this.stock = { folder, provider: DEFAULT_PROVIDER, shared: undefined, ...first?.stock, zones };
  }

  /** `path` is a file or a split folder. Any other part of the same zone is read with it. */
  read(path: string, name: string, given: Name | undefined): ImportedZone | undefined {
    const { context, stock } = this;
    const file = context.open(path);
    const at = (file ?? new SourceFile(displayPath(context.source, path), '')).place(0);
    return context.trying('zone-origin', at, () => {
      const domain = given ?? domainIn(name.replace(/\.ya?ml$/i, ''));
      const known = stock.zones.get(domain) ?? [];
      const paths = file && !known.includes(path) ? [path] : known;
      const parts = partsOf({ ...stock, zones: new Map([[domain, paths]]) }, domain, context);
      return parts[0] && readOctodnsZone(domain, parts, context);
    });
  }
}
