// Hides TSIG secrets in all that is shown, which ends up in the logs of CI and in pull requests.

/** Narrow, since a project has public keys and tokens that look much the same. */
const IN_PROJECTS = [
  // After the word, in YAML or in BIND's syntax.
  /(?<=\bsecret["']?[: ] {0,20}["'\\]{0,3})[\w+/]{16,}=*/gi,
  // As dig -y takes it.
  /(?<=\bhmac-[\w-]{1,20}:[\w.-]{1,255}:)[\w+/]+=*/gi,
  // A whole value, as long as those of tsig-keygen.
  /(?<=: {1,20}["']?|^")[\w+/]{43}=(?![\w+/=])/g,
];

/** A key's `secret`, also if it is misspelt or cut short, and the connection string of a database. */
const IN_CONF_FILES =
  /(?<=\b(?:secret|database)\b:?(?:\s|\/\*.*?\*\/|(?:#|\/\/).*\n){0,80})(?:"[^"]*"?|[\w+/=]+)|[\w+/]{20,}={1,2}/gi;

/** Stars take their place, so that columns stay. */
export function withoutSecrets(text: string): string {
  return IN_PROJECTS.reduce((rest, secret) => rest.replace(secret, ({ length }) => '*'.repeat(length)), text);
}

export function namesASecret(conf: string): boolean {
  return /\bsecret\s*[":]|\balgorithm\s+"?hmac|\bdatabase\s*"/i.test(conf);
}

/** A whole named.conf, with its lines and columns as they were. */
export function confWithoutSecrets(conf: string): string {
  return conf.replace(IN_CONF_FILES, (secret) => secret.replace(/[^\s"]/g, '*'));
}

/** One setting of any of the servers. */
export function settingWithoutSecrets(setting: string): string {
  return setting.replace(/(\bsecret:? "?)[\w+/= ]+/gi, '$1...');
}

/** A server's tools quote the word that they stumble on. */
export function complaintWithoutSecrets(line: string): string {
  return line
    .replace(/\b(near|value|at|keyword|character|option|secret) '(?![a-z;{}-]{1,32}')[^']*'/g, "$1 '...'")
    .replace(/(secret', value) '[^']*'/g, "$1 '...'")
    .replace(/[A-Za-z\d+/]{16,}={1,2}/g, '...');
}
