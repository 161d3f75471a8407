// The projects that the open files belong to, each judged again when one of its files has changed.
import { dirname, join, resolve } from 'node:path';
import type { Listed } from '../base/diagnostics/collector';
import { catching, EnvironmentError } from '../base/errors';
import type { SourceFile } from '../base/file';
import type { Source } from '../base/source';
import { internalError } from '../host/crash';
import { isInFolder, realPath } from '../host/disk';
import { identityOf, stampOf } from '../host/stamps';
import type { Compiled, CompileOptions } from '../pipeline/compile';
import { KeptExpansions } from '../pipeline/expand/kept';
import { PROJECT_NAMES } from '../pipeline/read/files';
import { Outline } from './outline';
import { EditorSource, type Buffers } from './source';

/** All that `validate` does. */
export type Validate = (source: Source, options: Pick<CompileOptions, 'configs' | 'kept'>) => Compiled;

/** Where a project is. Its folder is spelt as the editor has it, which may be by way of a link. */
interface Home {
  readonly folder: string;
  readonly configs: readonly string[];
}

/** A project as it is at one moment. */
export class OpenProject {
  readonly source: EditorSource;
  /** Undefined if there is a `failure`. */
  readonly compiled: Compiled | undefined;
  readonly failure: EnvironmentError | undefined;
  readonly listed: readonly Listed[];
  private readonly kept: KeptExpansions;
  private outlined: Outline | undefined;

  constructor(
    readonly home: Home,
    private readonly validate: Validate,
    buffers: Buffers,
    earlier?: OpenProject,
  ) {
    this.source = new EditorSource(realPath(home.folder), buffers, earlier?.source);
    this.kept = earlier?.kept ?? new KeptExpansions();
    try {
      this.compiled = validate(this.source, { configs: home.configs, kept: this.kept });
    } catch (error) {
      // A fault of ours is shown too. The diagnostics of the text before would pass for those of this one.
      this.failure = error instanceof EnvironmentError ? error : new EnvironmentError(internalError(error));
    }
    this.listed = this.compiled?.collector.listWithProblems() ?? [];
  }

  get outline(): Outline {
    return (this.outlined ??= new Outline(this.source, this.home.configs));
  }

  /** A file that is included by one with a mistake of syntax is in the outline alone. */
  has(identity: string): boolean {
    const isKnown = this.source.hasOpened(identity);
    return isKnown || (!this.compiled?.project.complete && this.outline.fileOf(identity) !== undefined);
  }

  /** As the editor would spell it. */
  pathOf({ path }: Pick<SourceFile, 'path'>): string {
    const { cwd } = this.source;
    return resolve(isInFolder(cwd, resolve(cwd, path)) ? this.home.folder : cwd, path);
  }

  identityOf({ path }: Pick<SourceFile, 'path'>): string {
    return this.source.identity(resolve(this.source.cwd, path));
  }

  outlineWith(changed: SourceFile): Outline {
    return new Outline(this.sourceWith([changed]), this.home.configs);
  }

  compiledWith(changed: readonly SourceFile[]): Compiled {
    return this.validate(this.sourceWith(changed), { configs: this.home.configs, kept: this.kept });
  }

  private sourceWith(changed: readonly SourceFile[]): Source {
    return this.source.with(new Map(changed.map((file) => [this.identityOf(file), file])));
  }
}

export class Workspace {
  /** By their identities. `uri` is as the editor spelt it. */
  readonly buffers = new Map<string, { readonly uri: string; readonly text: string }>();
  /** Those that are shown. */
  projects: readonly OpenProject[] = [];
  private folders: readonly string[] = [];
  /** Every file that has been open, by its identity. Its project is still shown when it is closed. */
  private readonly visited = new Map<string, string>();
  private known = new Map<string, OpenProject>();
  private readonly outdated = new Set<OpenProject>();

  /** `named` is the project that was given with `-c`, if any. */
  constructor(
    private readonly validate: Validate,
    private readonly named: Home | undefined,
  ) {}

  /** The project that a folder lies in is shown before any file is open. */
  start(folders: readonly string[]): void {
    this.folders = this.named ? [] : folders;
  }

  /** Without `buffer`, the file is closed. */
  edit(path: string, buffer?: { readonly uri: string; readonly text: string }): void {
    const identity = identityOf(path);
    // A file that is open may be new to a folder.
    const mayBeAnywhere = !buffer || !this.buffers.has(identity);
    if (buffer) this.buffers.set(identity, buffer);
    else this.buffers.delete(identity);
    this.visited.set(identity, path);
    for (const project of this.known.values())
      if (mayBeAnywhere || project.failure || project.source.hasOpened(identity)) this.outdated.add(project);
  }

  /** Brings `projects` up to date with the editor and the disk. */
  refresh(): void {
    const current = new Map<string, OpenProject>();
    const projectAt = (home: Home): OpenProject => {
      const key = home === this.named ? '' : realPath(home.folder);
      const project = current.get(key) ?? this.renewed(home, this.known.get(key));
      current.set(key, project);
      return project;
    };
    const shown = new Set(this.named ? [projectAt(this.named)] : []);
    const isShown = (identity: string): boolean => [...shown].some((project) => project.has(identity));
    // The outermost comes first, since the nozone.yaml of a folder that is included is no project of its own.
    const show = (identity: string, homes: readonly Home[]): void => {
      const home = homes.findLast((one) => projectAt(one).has(identity));
      const [nearest] = homes;
      if (home) shown.add(projectAt(home));
      else if (nearest && projectAt(nearest).failure) shown.add(projectAt(nearest));
    };
    for (const folder of this.folders) {
      const homes = this.homesAbove(folder);
      const main = homes[0] && this.mainFileIn(homes[0].folder);
      if (main !== undefined) show(identityOf(main), homes);
    }
    for (const [identity, path] of this.visited) {
      if (!isShown(identity)) show(identity, this.homesAbove(dirname(path)));
      if (!isShown(identity) && identity !== path) show(identity, this.homesAbove(dirname(identity)));
    }
    [this.known, this.projects] = [current, [...shown]];
    this.outdated.clear();
  }

  /** The path of a folder's nozone.yaml, saved or not. */
  mainFileIn(folder: string): string | undefined {
    const exists = (path: string): boolean =>
      stampOf(path).kind === 'file' || this.buffers.has(identityOf(path));
    return PROJECT_NAMES.map((name) => join(folder, name)).find(
      (path) => catching(EnvironmentError, () => exists(path)) === true,
    );
  }

  private renewed(home: Home, known: OpenProject | undefined): OpenProject {
    if (known && !this.outdated.has(known) && known.source.isCurrent()) return known;
    return new OpenProject(known?.home ?? home, this.validate, this.buffers, known);
  }

  /** The nearest comes first. */
  private homesAbove(folder: string): Home[] {
    const above = folder === dirname(folder) ? [] : this.homesAbove(dirname(folder));
    return this.mainFileIn(folder) === undefined ? above : [{ folder, configs: ['.'] }, ...above];
  }
}
