// Finds the keys that the project names among the files on this machine.
import { EnvironmentError } from '../../base/errors';
import { keysInFile, readKey } from '../../host/key-file';
import type { ServerSettings } from '../../pipeline/read/server/settings';
import { canonicalName } from '../../syntax/named-conf/syntax';

export interface Key {
  readonly keyFile: string;
  readonly keyName: string;
}

export class KeyRing {
  /** Sentences on the keys that were wanted, and are not to be had. */
  readonly remarks: string[] = [];
  private readonly known = new Map<string, Key | undefined>();
  private readonly onlyGiven: Key | undefined;

  /** The keys in `files`, which the user named, come before those in the project's files. */
  constructor(
    private readonly server: ServerSettings,
    files: readonly string[],
  ) {
    for (const keyFile of files)
      for (const keyName of keysInFile(keyFile).keys()) this.known.set(keyName, { keyFile, keyName });
    this.onlyGiven = this.known.size === 1 ? [...this.known.values()][0] : undefined;
  }

  /** Where the project names no key, a lone one that the user gave is meant. */
  find(name: string | undefined): Key | undefined {
    if (name === undefined) return this.onlyGiven;
    const keyName = canonicalName(name);
    if (!this.known.has(keyName)) this.known.set(keyName, this.declared(keyName));
    return this.known.get(keyName);
  }

  private declared(keyName: string): Key | undefined {
    const keyFile = this.server.keys.get(keyName)?.file;
    try {
      if (keyFile === undefined) throw new EnvironmentError('the project names no file for it');
      readKey(keyFile, keyName);
      return { keyFile, keyName };
    } catch (error) {
      if (!(error instanceof EnvironmentError)) throw error;
      this.remarks.push(
        `The key ${keyName} was not used: ${error.message}. Name a file that has it with --key.`,
      );
      return undefined;
    }
  }
}
