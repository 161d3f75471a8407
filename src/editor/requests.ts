// The requests of an editor: each is put to the file of its feature, and the answer given as the protocol has it.
import {
  CodeActionKind,
  CompletionItemKind,
  LSPErrorCodes,
  MarkupKind,
  ResponseError,
  TextDocumentSyncKind,
  type CodeAction,
  type Connection,
  type Range,
  type ServerCapabilities,
  type TextDocumentPositionParams,
} from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { catching, Invalid } from '../base/errors';
import type { Place, SourceFile } from '../base/file';
import { identityOf } from '../host/stamps';
import type { Node } from '../syntax/tree';
import { completionAt, type Offer } from './completion';
import { shown } from './diagnostics';
import { fixesOf } from './fixes';
import { hoverAt } from './hover';
import { spotAt } from './outline';
import { pathOfUri, Positions } from './positions';
import { builtDefinition } from './reach';
import { checkRenamable, rename } from './rename';
import { isDefinition, nameIn, symbolAt, type ProjectSymbol } from './symbols';
import type { OpenProject, Workspace } from './workspace';

export const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
  codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix] },
  completionProvider: { triggerCharacters: ['{'] },
  definitionProvider: true,
  referencesProvider: true,
  renameProvider: { prepareProvider: true },
  hoverProvider: true,
};

const ITEM_KINDS: Record<Offer['kind'], CompletionItemKind> = {
  key: CompletionItemKind.Property,
  value: CompletionItemKind.EnumMember,
  zone: CompletionItemKind.Class,
  machine: CompletionItemKind.Reference,
  name: CompletionItemKind.Value,
  variable: CompletionItemKind.Variable,
};

const MOST_OFFERS = 2000;
const MOST_FIXED = 20;

/** A position in a file of a project. */
interface Cursor {
  readonly project: OpenProject;
  readonly positions: Positions;
  readonly file: SourceFile;
  readonly root: Node | undefined;
  readonly offset: number;
}

export function answerRequests(connection: Connection, workspace: Workspace, markup: MarkupKind): void {
  const projectsWith = (uri: string): { project: OpenProject; identity: string }[] => {
    workspace.refresh();
    const identities = [pathOfUri(uri) ?? []].flat().map(identityOf);
    return identities.flatMap((identity) =>
      workspace.projects.filter((project) => project.has(identity)).map((project) => ({ project, identity })),
    );
  };
  const atCursor =
    <Params extends TextDocumentPositionParams, T>(answer: (cursor: Cursor, params: Params) => T) =>
    (params: Params): T | null => {
      const { uri } = params.textDocument;
      const [found] = projectsWith(uri);
      const { file, root } = found?.project.outline.fileOf(found.identity) ?? {};
      if (!found || !file) return null;
      const { project } = found;
      const offset = TextDocument.create(uri, 'yaml', 0, file.text).offsetAt(params.position);
      return answer({ project, positions: new Positions(workspace, project), file, root, offset }, params);
    };
  const atSymbol = <Params extends TextDocumentPositionParams, T>(
    answer: (symbol: ProjectSymbol, cursor: Cursor, params: Params) => T,
  ): ((params: Params) => T | null) =>
    atCursor((cursor, params: Params) => {
      const symbol = symbolAt(cursor.project.outline, cursor.file, cursor.offset);
      return symbol ? answer(symbol, cursor, params) : null;
    });

  connection.onDefinition(
    atSymbol(({ definitions, asked }, { project, positions }) => {
      const places: Place[] = definitions.map(({ at }) => at);
      return (places.length > 0 ? places : [builtDefinition(project.compiled, asked) ?? []].flat()).map(
        positions.of,
      );
    }),
  );
  connection.onReferences(
    atSymbol((symbol, { positions }, { context }) =>
      symbol.mentions
        .filter((mention) => context.includeDeclaration || !isDefinition(mention))
        .map((mention) => positions.of(nameIn(mention, symbol))),
    ),
  );
  connection.onPrepareRename(
    atSymbol((symbol, { positions }) =>
      refusing(() => {
        checkRenamable(symbol);
        return positions.of(nameIn(symbol.asked, symbol)).range;
      }),
    ),
  );
  connection.onRenameRequest(
    atSymbol((symbol, { project, positions }, { newName }) => {
      const others = workspace.projects.filter((other) => other !== project);
      return refusing(() => positions.ofEdits(rename(project, symbol, newName, others)));
    }),
  );
  connection.onHover(
    atCursor(({ project, positions, root, offset }) => {
      const spot = spotAt(root, offset);
      const value = spot && hoverAt(project.compiled, spot, markup);
      return spot && value
        ? { contents: { kind: markup, value }, range: positions.of(spot.node).range }
        : null;
    }),
  );
  connection.onCompletion(
    atCursor(({ project, positions, file, offset }) => {
      const { at, offers } = completionAt(project, file, offset);
      const [{ range }, typed] = [positions.of(at), file.text.slice(at.start, offset).toLowerCase()];
      const isIncomplete = offers.length > MOST_OFFERS;
      const fitting = isIncomplete
        ? offers.filter(({ label }) => label.toLowerCase().startsWith(typed))
        : offers;
      const items = fitting.slice(0, MOST_OFFERS).map(({ label, kind, text = label, description }) => ({
        label,
        kind: ITEM_KINDS[kind],
        documentation: description,
        textEdit: { range, newText: text },
      }));
      return { isIncomplete, items };
    }),
  );
  connection.onCodeAction(({ textDocument: { uri }, range }) =>
    projectsWith(uri)
      .slice(0, 1)
      .flatMap(({ project, identity }) => {
        const positions = new Positions(workspace, project);
        return project.listed
          .filter(({ problem }) => project.identityOf(problem.at.file) === identity)
          .map(({ problem, diagnostic }) => ({ problem, ...shown(positions, diagnostic) }))
          .filter(({ diagnostic }) => sharesLine(diagnostic.range, range))
          .slice(0, MOST_FIXED)
          .flatMap(({ problem, diagnostic }) =>
            fixesOf(problem, project.outline).map(({ title, edit }): CodeAction => ({
              title,
              kind: CodeActionKind.QuickFix,
              diagnostics: [diagnostic],
              edit: positions.ofEdits([edit]),
            })),
          );
      }),
  );
}

/** A fix is offered wherever the cursor is on the line. */
function sharesLine({ start }: Range, asked: Range): boolean {
  return asked.start.line <= start.line && start.line <= asked.end.line;
}

function refusing<T>(work: () => T): T | ResponseError {
  const result = catching(Invalid, work);
  return result instanceof Invalid
    ? new ResponseError(LSPErrorCodes.RequestFailed, `${result.message}; ${result.hint}`)
    : result;
}
