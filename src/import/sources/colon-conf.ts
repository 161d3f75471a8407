// The primary zones of an nsd.conf or a knot.conf. Their settings become the options that BIND would have.
import { dirname } from 'node:path';
import { quote } from '../../base/diagnostics/wording';
import { EnvironmentError, Invalid } from '../../base/errors';
import type { Place, SourceFile } from '../../base/file';
import { isPattern } from '../../base/glob';
import { withoutFinalDot } from '../../dns/name';
import { parseDomain } from '../../dns/typed-name';
import { NO_OPTIONS } from '../../pipeline/model/options';
import { copiersOf } from '../../pipeline/model/transfer';
import type { Declaration } from '../../pipeline/read/server/settings';
import { parseLabel } from '../../pipeline/sections/settings';
import { statementsOfZone } from '../../servers/common/named-options';
import type { SetupReader, ZoneSetup } from '../../servers/common/setup';
import {
  entryName,
  readColonConf,
  type ColonEntry,
  type ColonInclude,
  type ColonSetting,
} from '../../syntax/colon-conf';
import { canonicalName } from '../../syntax/named-conf/syntax';
import type { ImportedServer, ImportedZone } from '../imported';
import { transferOf } from './colon-transfer';
import type { ImportContext } from './context';
import type { Exported } from './exports';
import { MEND_THE_PATH } from './paths';
import { importZoneFile } from './zone-file';

const STILL_NEEDED = "the project names these, which the server's configuration must go on defining";
/** Settings that the project lacks, and what changes for those who ask the server. */
const WEIGHTY_SETTINGS = new Map([
  ['allow-query', 'the zone will answer anyone'],
  ['module', 'the zone will lose the answers and the limits of that module'],
  ['outgoing-interface', 'a NOTIFY may come from an address that the secondaries refuse'],
]);

export function importColonConf(
  file: SourceFile,
  path: string,
  reader: SetupReader,
  context: ImportContext,
): { zones: ImportedZone[]; server: ImportedServer } {
  return new ColonImport(file, path, reader, context).run();
}

function withDoubtfulTtls({ file, records }: Exported, { report }: ImportContext): Exported['records'] {
  if (/^\$TTL/im.test(file.text)) return records;
  const doubtful = records.find(
    ({ ttl, ttlAt }, index) => !ttlAt && ttl !== (records[index - 1]?.ttl ?? ttl),
  );
  if (doubtful) {
    report({
      rule: 'served-differently',
      at: doubtful.at,
      message: `without a $TTL, some versions of the server give this record ${doubtful.ttl}, and others the TTL above it`,
      hint: `it is imported with ${doubtful.ttl}, as is each record that has no TTL; import by axfr:// to get what is served`,
    });
  }
  return records;
}

class ColonImport {
  /** Where the server may have been started. */
  private readonly folders: readonly string[];
  private readonly paths = new Map<SourceFile, string>();
  /** The include of each file that is named outright, and not by a pattern. */
  private readonly includes = new Map<SourceFile, ColonInclude>();
  /** By their canonical names. */
  private readonly keys = new Map<string, Pick<Declaration, 'name' | 'at'>>();
  private namesAPolicy = false;
  private readonly entries: readonly ColonEntry[];

  constructor(
    file: SourceFile,
    path: string,
    private readonly reader: SetupReader,
    private readonly context: ImportContext,
  ) {
    this.folders = [dirname(path), context.source.cwd];
    this.paths.set(file, path);
    context.use(file);
    context.configuration = `${reader.syntax}.conf`;
    this.entries = readColonConf(file, reader.syntax, {
      filesOf: (include) => this.filesOf(include),
      refuse: ({ at = file.place(0), message, hint }, kind) => {
        context.report({ rule: kind === 'syntax' ? 'syntax' : 'missing-file', at, message, hint });
      },
    });
  }

  run(): { zones: ImportedZone[]; server: ImportedServer } {
    const { context, reader } = this;
    const setups = reader.zonesIn(this.entries, (written) => this.zoneList(written));
    const zones = setups.flatMap((setup, index) => {
      context.progress('Reading zones', index, setups.length);
      return context.trying('invalid-value', setup.at, () => this.readZone(setup)) ?? [];
    });
    const keys = Array.from(this.keys.values(), ({ name, at }) => this.declaration(name, at));
    if (zones.length > 0) context.replaces('the imported zones');
    return { zones, server: { views: [], acls: [], keys, target: reader.syntax } };
  }

  private filesOf(include: ColonInclude): SourceFile[] {
    const { context } = this;
    const own = this.paths.get(include.file);
    const folders = this.reader.includesFromOwnFolder && own !== undefined ? [dirname(own)] : this.folders;
    try {
      const paths = context.paths.locateAll(include.path, folders);
      // Debian's own nsd.conf has a pattern that matches nothing at first.
      if (paths.length === 0 && isPattern(include.path))
        context.note('found no file for these patterns', include.path);
      else if (paths.length === 0)
        throw new Invalid(
          context.paths.absence('file', context.paths.candidates(include.path, folders)),
          MEND_THE_PATH,
        );
      return paths.flatMap((path) => {
        const file = context.open(path);
        if (!file) return [];
        context.use(file);
        this.paths.set(file, path);
        if (!isPattern(include.path)) this.includes.set(file, include);
        return file;
      });
    } catch (error) {
      // Keys are often for root's eyes alone, or missing from a copy, and nothing of them is imported.
      const isOfKeys = /\b(?:keys?|tsig|secrets?)\b[^/]*$/i.test(include.path);
      if (!isOfKeys || !(error instanceof Invalid || error instanceof EnvironmentError)) throw error;
      context.note('passed over key files that cannot be read', include.path);
      return [];
    }
  }

  private zoneList(written: string): SourceFile | undefined {
    const { context } = this;
    try {
      const path = context.paths.locate(written, this.folders);
      const file = path === undefined ? undefined : context.open(path);
      if (file && /^add /m.test(file.text))
        context.note(
          'before the takeover, run nsd-control delzone for the imported zones in this list',
          file.path,
        );
      // The server makes the list when a zone is first added, so only one that is named is missed.
      if (!file && [...this.paths.keys()].some(({ text }) => text.includes(written)))
        context.note('found no list of zones that were added to the running server', written);
      return file;
    } catch (error) {
      if (!(error instanceof Invalid || error instanceof EnvironmentError)) throw error;
      context.note('could not read the list of zones that were added to the running server', written);
      return undefined;
    }
  }

  private readZone({ at, name, read }: ZoneSetup): ImportedZone | undefined {
    const { context } = this;
    if (name === '') throw new Invalid('this zone has no name', 'give it one');
    const domain = parseDomain(name);
    const setup = read(domain);
    if (typeof setup === 'string') {
      context.note(`left out ${setup}`, withoutFinalDot(domain));
      return undefined;
    }
    const { folder, policy, grants, defaultTtl } = setup;
    const departures = [...setup.departures];
    const transfer = transferOf(setup, departures);
    for (const departure of departures) context.report({ rule: 'left-out', ...departure });
    for (const setting of setup.unread) this.leaveOut(setting, withoutFinalDot(domain));
    for (const { key } of copiersOf({ transfer })) if (key) this.declareKey(key.name, key.at);
    for (const grant of grants) this.declareKey(grant.key, grant.at);
    if (policy !== undefined) {
      if (parseLabel(policy) !== 'default') {
        this.namesAPolicy = true;
        context.note(STILL_NEEDED, `policy ${policy}`);
      }
      context.note(
        'the server signs these as before, and needs their keys to stay where they are',
        withoutFinalDot(domain),
      );
    }
    const dnssec = policy === undefined ? undefined : { policy, at };
    const updates = grants.length > 0 ? grants : undefined;
    const options = [
      ...statementsOfZone({ domain, transfer, options: { ...NO_OPTIONS, dnssec, updates } }).values(),
    ];

    const folders = folder === undefined ? this.folders : context.paths.candidates(folder, this.folders);
    const path = context.paths.locate(setup.file, folders);
    const file = path === undefined ? undefined : context.open(path);
    if (path === undefined || !file) {
      const message = context.paths.absence('file', context.paths.candidates(setup.file, folders));
      context.report({ rule: 'missing-file', at, message, hint: MEND_THE_PATH });
      return undefined;
    }
    const dialect = this.reader.variesInImpliedTtls ? { meaning: withDoubtfulTtls } : undefined;
    const starts = this.reader.includesFromOwnFolder ? [dirname(path)] : folders;
    return importZoneFile(
      { file, folders: starts, defaultTtl, dialect },
      { domain, at, options, grants: updates },
      context,
    );
  }

  private leaveOut(setting: ColonSetting, domain: string): void {
    const { keyword } = setting;
    const loss = WEIGHTY_SETTINGS.get(keyword);
    if (loss === undefined) {
      this.context.note(`left out the setting ${keyword}`, domain);
      return;
    }
    this.context.report({
      rule: 'left-out',
      at: setting,
      message: `${keyword} is left out, so ${loss}`,
      hint: 'add it to the configuration with a template of your own, before you switch over',
    });
  }

  private declareKey(name: string, at: Place): void {
    const id = canonicalName(parseLabel(name));
    if (!this.keys.has(id)) this.keys.set(id, { name, at });
  }

  /** The project includes a file that holds nothing but keys. Any other key stays where it is. */
  private declaration(name: string, at: Place): Declaration {
    const { context, entries } = this;
    const isKey = ({ section }: ColonEntry): boolean => section === 'key';
    const home = entries.find(
      (one) => isKey(one) && canonicalName(entryName(one) ?? '') === canonicalName(name),
    )?.file;
    const isOwn =
      home && entries.every((one) => one.file !== home || isKey(one)) && !/^\s*include:/m.test(home.text);
    // nozone.conf must come after a policy that it names, which is too late for the keys of the remotes above.
    const [include, path] =
      isOwn && !this.namesAPolicy ? [this.includes.get(home), this.paths.get(home)] : [];
    if (include) context.replaces(`include: ${quote(include.path)}`, include);
    else context.note(STILL_NEEDED, `key ${name}`);
    const file = include && path !== undefined ? context.paths.onServer(path) : undefined;
    return { name, at, file };
  }
}
