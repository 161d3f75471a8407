// The library's `build`, which is a bundle of its own.
import type { Diagnostic } from './base/diagnostics/problem';
import { memorySource } from './base/source';
import { MAX_UINT32 } from './dns/integer';
import { compile } from './pipeline/compile';
import { placeOutput } from './pipeline/layout';
import { historyFinder } from './pipeline/render/history';
import { renderOutput } from './pipeline/render/output';
import { TARGETS } from './servers/targets';

export interface BuildOptions {
  /** The project's files, by path. */
  readonly files: Readonly<Record<string, string | Uint8Array>>;
  /** The clock, which serials are taken from. */
  readonly now: Date;
  /** Earlier output by file name, such as the `files` of the last result. */
  readonly previous?: Readonly<Record<string, string | Uint8Array>> | undefined;
  /** The files or folders to start from. By default, the folder that `files` are relative to. */
  readonly config?: string | readonly string[] | undefined;
  /** A folder among `files` whose templates replace the built-in ones. */
  readonly templates?: string | undefined;
  /** Where the .conf files will live on the server. */
  readonly confdir?: string | undefined;
  /** Where the .data files will live on the server. */
  readonly datadir?: string | undefined;
  /** The addresses of primaries: with any, the result is a secondary's configuration. */
  readonly primaries?: readonly string[] | undefined;
  /** A secondary gets no data files, and fetches each zone from the primaries of its `transfer`. */
  readonly role?: 'primary' | 'secondary' | undefined;
  /** The server to write for. */
  readonly target?: 'bind' | 'nsd' | 'knot' | undefined;
  /** The serial for new and changed zones. */
  readonly serial?: number | undefined;
}

export interface BuildResult {
  /** Whether no diagnostic is an error. */
  readonly ok: boolean;
  /** The output by file name, in the order in which it is safe to write. Empty unless `ok`. */
  readonly files: Readonly<Record<string, string>>;
  readonly diagnostics: readonly Diagnostic[];
}

export function build(options: BuildOptions): BuildResult {
  const { now, serial, confdir, datadir, primaries, role, target } = options;
  if (!(now.getTime() >= 0)) throw new RangeError('now must be a valid date, from 1970 on');
  if (serial !== undefined && serial !== serial >>> 0)
    throw new RangeError(`serial must be a whole number from 0 to ${MAX_UINT32}`);
  const configs = [options.config ?? '.'].flat();
  if (configs.length === 0) throw new RangeError('config must name a file or a folder');

  const source = memorySource(Object.entries(options.files));
  const compiled = compile(source, { configs, templates: options.templates, servers: [options] }, TARGETS);
  const { collector } = compiled;
  const { layout } = placeOutput({ confdir, datadir, primaries, role, target }, compiled, source.cwd);
  const serials = { now, forced: serial, expectsHistory: true };
  const previous = options.previous ?? {};
  const earlier = {
    folder: '/',
    isOwn: false,
    files: new Set(Object.keys(previous)),
    dynamic: new Set<string>(),
    retired: new Map<string, number>(),
  };
  const historyOf = historyFinder(memorySource(Object.entries(previous)), [earlier], compiled.zones);
  const output = collector.hasErrors()
    ? []
    : renderOutput(compiled, { layout, serials, historyOf }, collector.report);
  const ok = !collector.hasErrors();
  const files = Object.fromEntries(ok ? output.map(({ name, text }) => [name, text]) : []);
  return { ok, files, diagnostics: collector.list() };
}
