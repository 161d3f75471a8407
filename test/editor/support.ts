// An editor, as far as a test needs one: the protocol's own client library, and `nozone lsp --stdio`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { afterEach, expect } from '@jest/globals';
import { createProtocolConnection } from 'vscode-languageserver-protocol/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { cliPath, neutralEnvironment, nozone } from '../support/cli';
import { scratch, type Files } from '../support/scratch';

const CURSOR = '‸';
export const DNS = 'dns: [ns1.example.net., ns2.example.net.]';

/** A project of one zone, `site`, with these lines in it from line 5 on. */
export const site = (...lines: string[]) =>
  ['zones:', '  site:', ...['domains: example.com', DNS, ...lines].map((line) => `    ${line}`), ''].join(
    '\n',
  );

const MARKDOWN = { textDocument: { hover: { contentFormat: ['markdown', 'plaintext'] } } };

const running: (() => Promise<void>)[] = [];
afterEach(() => Promise.all(running.splice(0).map((stop) => stop())));

/** The server runs in `folder`, which is the workspace too. In a text, ‸ marks the cursor. */
export async function startEditor(
  files: Files = {},
  {
    folder = scratch(files),
    args = [],
    capabilities = MARKDOWN,
    command: [program, ...first] = [process.execPath, cliPath],
  } = {},
) {
  const env = { ...process.env, ...neutralEnvironment };
  const server = spawn(program, [...first, 'lsp', '--stdio', ...args], { cwd: folder, env });
  const ended = once(server, 'exit');
  const connection = createProtocolConnection(server.stdout, server.stdin);
  const published = new Map();
  const documents = new Map();
  const complaints = [];
  let onPublished = () => undefined;
  server.stderr.on('data', (text) => complaints.push(String(text)));
  connection.onNotification('window/logMessage', ({ message }) => complaints.push(message));
  connection.onNotification('textDocument/publishDiagnostics', (params) => {
    published.set(params.uri, params);
    onPublished();
  });
  connection.listen();
  running.push(async () => {
    await connection.sendRequest('shutdown');
    await connection.sendNotification('exit');
    expect({ status: (await ended)[0], complaints }).toEqual({ status: 0, complaints: [] });
    connection.dispose();
  });
  const uriOf = (name) => pathToFileURL(join(folder, name)).href;
  const nameOf = (uri) => relative(folder, fileURLToPath(uri));
  const workspaceFolders = [{ uri: uriOf('.'), name: 'test' }];
  await connection.sendRequest('initialize', {
    processId: null,
    rootUri: null,
    capabilities,
    workspaceFolders,
  });
  await connection.sendNotification('initialized', {});

  const documentOf = (uri) =>
    documents.get(uri) ??
    TextDocument.create(uri, 'yaml', 0, readFileSync(fileURLToPath(uri), 'utf8').replace(/^\ufeff/, ''));
  let cursor;

  /** Opens the file or changes its text, without waiting for anything. */
  function write(name, marked = documentOf(uriOf(name)).getText(), uri = uriOf(name)) {
    const [text, old] = [marked.replace(CURSOR, ''), documents.get(uri)];
    const textDocument = { uri, languageId: 'yaml', version: (old?.version ?? 0) + 1 };
    const document = TextDocument.create(uri, 'yaml', textDocument.version, text);
    documents.set(uri, document);
    cursor = { textDocument: { uri }, position: document.positionAt(marked.indexOf(CURSOR)) };
    if (old)
      connection.sendNotification('textDocument/didChange', {
        textDocument,
        contentChanges: [changeOf(old, text)],
      });
    else connection.sendNotification('textDocument/didOpen', { textDocument: { ...textDocument, text } });
    return document;
  }
  const ask = (method, params = {}) =>
    connection.sendRequest(`textDocument/${method}`, { ...cursor, ...params });
  const describe = ({ uri, range }) =>
    `${nameOf(uri)}:${range.start.line + 1} ${documentOf(uri).getText(range)}`;

  return {
    folder,
    published,
    connection,
    uriOf,
    write,
    ask,
    /** The file, line and text of a location. */
    describe,
    /** Like `write`, and waits for the diagnostics of all files. */
    async type(name, marked?, spelling?) {
      const { uri, version } = write(name, marked, spelling);
      while (published.get(uri)?.version !== version) await new Promise((resolve) => (onPublished = resolve));
      // Those of the other files were sent at the same time, and so before this answer.
      await connection.sendRequest('textDocument/hover', {
        ...cursor,
        textDocument: { uri: 'untitled:none' },
      });
      return published.get(uri).diagnostics;
    },
    /** Puts the cursor in a file, at the ‸ of a piece of its text. */
    point(name, piece) {
      const text = documentOf(uriOf(name)).getText();
      expect(text).toContain(piece.replace(CURSOR, ''));
      write(
        name,
        text.replace(piece.replace(CURSOR, ''), () => piece),
      );
    },
    close(name) {
      documents.delete(uriOf(name));
      connection.sendNotification('textDocument/didClose', { textDocument: { uri: uriOf(name) } });
    },
    problems: () =>
      [...published.values()]
        .flatMap(({ uri, diagnostics }) =>
          diagnostics.map(({ range, code }) => `${describe({ uri, range })} [${code}]`),
        )
        .sort(),
    /** In the terms of `validated`. */
    inFull: () =>
      [...published.values()]
        .flatMap(({ uri, diagnostics }) =>
          diagnostics.map(({ range: { start, end }, code, message, severity, relatedInformation }) =>
            JSON.stringify([
              [nameOf(uri), start.line + 1, start.character + 1, end.character + 1],
              [code, severity === 1 ? 'error' : 'warning', message],
              relatedInformation?.map(({ location, message }) => [
                nameOf(location.uri),
                location.range.start.line + 1,
                message,
              ]),
            ]),
          ),
        )
        .sort(),
    /** The text of each file that a workspace edit changes, after it. */
    applied: ({ changes }) =>
      Object.fromEntries(
        Object.entries(changes).map(([uri, edits]) => [
          nameOf(uri),
          TextDocument.applyEdits(documentOf(uri), edits),
        ]),
      ),
  };
}

/** Only what differs is sent, as editors do. */
function changeOf(old, text) {
  const before = old.getText();
  let start = 0;
  while (start < before.length && before[start] === text[start]) start++;
  while (/[\r\ud800-\udbff]/.test(before[start - 1] ?? '')) start--;
  return {
    range: { start: old.positionAt(start), end: old.positionAt(before.length) },
    text: text.slice(start),
  };
}

/** What a fresh `nozone validate` says of a folder. */
export function validated(cwd: string): string[] {
  const { diagnostics } = JSON.parse(nozone(['validate', '--format', 'json'], { cwd }).stdout);
  return diagnostics
    .map(({ file, line, column, endColumn, rule, severity, message, hint, notes }) =>
      JSON.stringify([
        [file, line, column, endColumn],
        [rule, severity, `${message}\nhint: ${hint}`],
        notes.map((note) => [note.file, note.line, note.message]),
      ]),
    )
    .sort();
}
