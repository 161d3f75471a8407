// The connection to an editor: it takes in the edits, and sends the diagnostics that follow.
import {
  createConnection,
  LSPErrorCodes,
  MarkupKind,
  Message,
  TextDocuments,
  type Connection,
  type ResponseMessage,
} from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { internalError } from '../host/crash';
import { diagnosticsOf } from './diagnostics';
import { pathOfUri } from './positions';
import { answerRequests, CAPABILITIES } from './requests';
import type { OpenProject, Workspace } from './workspace';

/** Long enough to take in the edits that came while the last was being judged. */
const PAUSE_MS = 5;
/** Few editors watch files for a server, and none watches those outside its workspace. */
const DISK_POLL_MS = 2000;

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
