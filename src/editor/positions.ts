// Between the pipeline's places and the protocol's URIs and ranges. Both count in UTF-16 code units.
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Location, Position, WorkspaceEdit } from 'vscode-languageserver/node';
import { groupBy, remembering } from '../base/collections';
import type { Location as Stretch } from '../base/diagnostics/problem';
import type { Place } from '../base/file';
import type { PlacedEdit } from './edits';
import type { OpenProject, Workspace } from './workspace';

/** Undefined for what is no file of this machine, such as an editor's view of an old commit. */
export function pathOfUri(uri: string): string | undefined {
  try {
    return fileURLToPath(uri);
  } catch {
    return undefined;
  }
}

export class Positions {
  /** An editor hides a byte-order mark. One that has sent it all the same counts it. */
  private readonly documentAt = remembering((path: string) => {
    const buffer = this.workspace.buffers.get(this.project.identityOf({ path }));
    const uri = buffer?.uri ?? pathToFileURL(this.project.pathOf({ path })).href;
    return { uri, countsMark: buffer?.text.startsWith('\ufeff') === true };
  });

  constructor(
    private readonly workspace: Workspace,
    private readonly project: OpenProject,
  ) {}

  readonly of = ({ file, start, end }: Place): Location =>
    this.between(file.path, file.position(start), file.position(end));

  ofLine({ file, line, column, endColumn }: Omit<Stretch, 'sourceLine'>): Location {
    return this.between(file, { line, column }, { line, column: endColumn });
  }

  ofEdits(edits: readonly PlacedEdit[]): WorkspaceEdit {
    const located = edits.map(({ at, text }) => ({ ...this.of(at), newText: text }));
    const changes = Array.from(
      groupBy(located, ({ uri }) => uri),
      ([uri, own]) => [uri, own.map(({ range, newText }) => ({ range, newText }))] as const,
    );
    return { changes: Object.fromEntries(changes) };
  }

  private between(path: string, start: Point, end: Point): Location {
    const { uri, countsMark } = this.documentAt(path);
    const position = ({ line, column }: Point): Position => ({
      line: line - 1,
      character: line === 1 && countsMark ? column : column - 1,
    });
    return { uri, range: { start: position(start), end: position(end) } };
  }
}

type Point = Pick<Stretch, 'line' | 'column'>;
