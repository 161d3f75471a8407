// From an edit to one file of a workload until an editor has its diagnostics, against `validate`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { createProtocolConnection } from 'vscode-languageserver-protocol/node';
import { median, run } from './measure.mjs';

/** In times `validate`. */
const MOST = 1 / 3;
const RUNS = 15;

/** Each is made and then undone. `errors` is how many it brings to its file. */
const EDITS = {
  'a new address': { file: 'zones/site500.yaml', change: ['ipv4: 10.', 'ipv4: 11.'], errors: 0 },
  'a misspelt machine': { file: 'zones/site501.yaml', change: ['default: m0', 'default: mo'], errors: 1 },
  'the base of all': { file: 'nozone.yml', change: ['policy: reject', 'policy: mark'], errors: 0 },
};

/** `cwd` has the workload `estate`, and `nozone` makes the job of a command. */
export async function benchEditor(cwd, nozone) {
  const [program, ...args] = nozone(cwd, 'lsp', '--stdio').command;
  const server = spawn(program, args, { cwd, stdio: ['pipe', 'pipe', 'inherit'] });
  const ended = once(server, 'exit');
  const connection = createProtocolConnection(server.stdout, server.stdin);
  connection.listen();

  /** The seconds until the diagnostics of this version have come. */
  async function send(method, params, errors) {
    const { uri, version } = params.textDocument;
    const start = performance.now();
    const { diagnostics } = await new Promise((resolve) => {
      connection.onNotification('textDocument/publishDiagnostics', (published) => {
        if (published.uri === uri && published.version === version) resolve(published);
      });
      connection.sendNotification(method, params);
    });
    if (diagnostics.length !== errors)
      throw new Error(`${uri} has ${diagnostics.length} diagnostics, not ${errors}`);
    return (performance.now() - start) / 1000;
  }

  async function measure({ file, change, errors }) {
    const [uri, saved] = [pathToFileURL(join(cwd, file)).href, readFileSync(join(cwd, file), 'utf8')];
    let version = 0;
    const edit = (text, expected) =>
      send(
        'textDocument/didChange',
        { textDocument: { uri, version: ++version }, contentChanges: [{ text }] },
        expected,
      );
    await send(
      'textDocument/didOpen',
      { textDocument: { uri, version, languageId: 'yaml', text: saved } },
      0,
    );
    const [edits, validates] = [[], []];
    for (let round = 0; round < RUNS; round++) {
      validates.push(run(nozone(cwd, 'validate')).seconds);
      edits.push(await edit(saved.replace(...change), errors));
      await edit(saved, 0);
    }
    const ratio = median(edits) / median(validates);
    return {
      s: Number(median(edits).toFixed(3)),
      'validate s': Number(median(validates).toFixed(3)),
      ratio: `${ratio.toFixed(2)} of ${MOST.toFixed(2)} x validate`,
      holds: ratio <= MOST,
    };
  }

  try {
    await connection.sendRequest('initialize', { processId: process.pid, rootUri: null, capabilities: {} });
    await connection.sendNotification('initialized', {});
    const rows = {};
    for (const [name, edit] of Object.entries(EDITS)) rows[`editor, ${name}`] = await measure(edit);
    return rows;
  } finally {
    server.kill();
    await ended;
    connection.dispose();
  }
}
