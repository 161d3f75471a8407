// fixtures/VERSION holds projects with the folders that that release wrote for them. They are never written anew.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readFiles, writeFiles } from '../support/scratch';

/** Stands in the fixtures' configuration files for the folder of their version. */
const STORED_AT = '/srv/dns';

/** Copies a part of the fixtures, such as `rendered`, to `folder`, as if it had been written there. */
export function unpack(version: string, part: string, folder: string): void {
  const files = Object.entries(readFiles(join(__dirname, 'fixtures', version, part)));
  const moved = files.map(([path, text]) => [path, text.replaceAll(`${STORED_AT}/${part}`, folder)]);
  writeFiles(folder, Object.fromEntries(moved));
}

export function changeFile(path: string, change: (text: string) => string): void {
  writeFileSync(path, change(readFileSync(path, 'utf8')));
}

/** The zone that the fixtures once had, and whose last serial only their ledgers remember. */
export const GONE = '  gone: {inherits: base, domains: gone.example, serial: increment}\n';
