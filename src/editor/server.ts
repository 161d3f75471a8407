// The Language Server Protocol: each message is put to the files beside this one, and their answer sent back.
import {
  CodeActionKind,
  CompletionItemKind,
  createConnection,
  LSPErrorCodes,
  MarkupKind,
  Message,
  ResponseError,
  TextDocuments,
  TextDocumentSyncKind,
  type CodeAction,
  type Connection,
  type Range,
  type ResponseMessage,
  type ServerCapabilities,
  type TextDocumentPositionParams,
} from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { attempt, Invalid } from '../base/errors';
import type { Place, SourceFile } from '../base/file';
import { internalError } from '../host/crash';
import { identityOf } from '../host/stamps';
import type { Node } from '../syntax/tree';
import { completionAt, type Offer } from './completion';
import { diagnosticsOf, shown } from './diagnostics';
import { fixesOf } from './fixes';
import { hoverAt } from './hover';
import { spotAt } from './outline';
import { pathOfUri, Positions } from './positions';
import { builtDefinition } from './reach';
import { checkRenamable, rename } from './rename';
import { isDefinition, nameIn, symbolAt, type ProjectSymbol } from './symbols';
import type { OpenProject, Workspace } from './workspace';

const CAPABILITIES: ServerCapabilities = {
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

/** Long enough to take in the edits that came while the last was being judged. */
const PAUSE_MS = 5;
/** Few editors watch files for a server, and none watches those outside its workspace. */
const DISK_POLL_MS = 2000;
const MOST_OFFERS = 2000;
const MOST_FIXED = 20;

/** Serves until the editor says exit, or closes the input. */
export function serve(
  workspace: Workspace,
  version: string,
  input: NodeJS.ReadableStream,
  output: NodeJS.WritableStream,
): void {
  const connection = createConnection(input, output, { connectionStrategy: { cancelUndispatched } });
  const documents = new TextDocuments(TextDocument);
  const schedule = publisher(connection, workspace, documents);

  connection.onInitialize((params) => {
    const showsMarkdown = params.capabilities.textDocument?.hover?.contentFormat?.includes(
      MarkupKind.Markdown,
    );
    answerRequests(connection, workspace, showsMarkdown ? MarkupKind.Markdown : MarkupKind.PlainText);
    // eslint-disable-next-line @typescript-eslint/no-deprecated -- Vim's clients send no other.
    const uris = params.workspaceFolders?.map(({ uri }) => uri) ?? [params.rootUri ?? ''];
    workspace.start(uris.flatMap((uri) => pathOfUri(uri) ?? []));
    return { capabilities: CAPABILITIES, serverInfo: { name: 'nozone', version } };
  });
  connection.onInitialized(() => {
    schedule();
    setInterval(schedule, DISK_POLL_MS).unref();
  });
  const take = (uri: string, text?: string): void => {
    const path = pathOfUri(uri);
    if (path !== undefined) workspace.edit(path, text === undefined ? undefined : { uri, text });
    schedule();
  };
  documents.onDidChangeContent(({ document }) => {
    take(document.uri, document.getText());
  });
  documents.onDidClose(({ document }) => {
    take(document.uri);
  });
  documents.onDidSave(schedule);
  connection.onDidChangeWatchedFiles(schedule);

  documents.listen(connection);
  connection.listen();
}

/** An editor withdraws its last question at each keystroke, and to answer one costs a run of the project. */
function cancelUndispatched(message: Message): ResponseMessage | undefined {
  const error = { code: LSPErrorCodes.RequestCancelled, message: 'cancelled' };
  return Message.isRequest(message) ? { jsonrpc: message.jsonrpc, id: message.id, error } : undefined;
}

/** Gives a function that soon sends the diagnostics of each file in which they, or its text, have changed. */
function publisher(
  connection: Connection,
  workspace: Workspace,
  documents: TextDocuments<TextDocument>,
): () => void {
  let sent = new Map<string, string>();
  let judged: readonly OpenProject[] = [];
  let timer: NodeJS.Timeout | undefined;
  const publish = (): void => {
    workspace.refresh();
    const { projects, buffers } = workspace;
    if (projects.length === judged.length && projects.every((project) => judged.includes(project))) return;
    judged = projects;
    const found = diagnosticsOf(workspace);
    for (const [identity, { uri }] of buffers)
      if (!found.has(uri) && projects.some((project) => project.has(identity))) found.set(uri, []);
    // Two spellings of a URI may be one file to the editor, so the old is cleared first.
    for (const uri of sent.keys())
      if (!found.has(uri)) void connection.sendDiagnostics({ uri, diagnostics: [] });
    const before = sent;
    sent = new Map();
    for (const [uri, diagnostics] of found) {
      const params = { uri, version: documents.get(uri)?.version, diagnostics };
      sent.set(uri, JSON.stringify(params));
      if (sent.get(uri) !== before.get(uri)) void connection.sendDiagnostics(params);
    }
  };
  return () => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      try {
        publish();
      } catch (error) {
        // The next edit may well mend what was met, so the server goes on.
        connection.console.error(internalError(error));
      }
    }, PAUSE_MS);
  };
}

/** A position in a file of a project. */
interface Cursor {
  readonly project: OpenProject;
  readonly positions: Positions;
  readonly file: SourceFile;
  readonly root: Node | undefined;
  readonly offset: number;
}

function answerRequests(connection: Connection, workspace: Workspace, markup: MarkupKind): void {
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
  const result = attempt(work, undefined);
  return result instanceof Invalid
    ? new ResponseError(LSPErrorCodes.RequestFailed, `${result.message}; ${result.hint}`)
    : result;
}
