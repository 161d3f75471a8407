import { confWithoutSecrets, namesASecret } from '../../base/diagnostics/secrets';
import { SourceFile } from '../../base/file';

/** It parses as it stands, but diagnostics show its lines with stars for the secrets. */
class GuardedFile extends SourceFile {
  private hidden: SourceFile | undefined;

  override line(number: number): string {
    this.hidden ??= new SourceFile(this.path, confWithoutSecrets(this.text));
    return this.hidden.line(number);
  }
}

export function withSecretsHidden(file: SourceFile): SourceFile {
  return namesASecret(file.text) ? new GuardedFile(file.path, file.text) : file;
}

export function isPrivateKey({ text }: SourceFile): boolean {
  return /^(?:Private-key-format:|-----BEGIN [A-Z ]*PRIVATE KEY)/m.test(text);
}
