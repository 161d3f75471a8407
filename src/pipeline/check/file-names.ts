// No two zones may write to one file.
import { quote } from '../../base/diagnostics/wording';
import { withoutFinalDot, type Name } from '../../dns/name';
import { wordOf } from '../../syntax/named-conf/syntax';
import {
  confFileName,
  confFilePath,
  INDEX_FILE,
  KEYS_FILE,
  NAMED_FILE,
  OPTIONS_FILE,
} from '../model/file-names';
import type { Zone } from '../model/zone';

const RESERVED = [INDEX_FILE, NAMED_FILE, OPTIONS_FILE, KEYS_FILE];
const MAX_FILE_NAME = 255;

export function checkFileNames(zones: readonly Zone[]): void {
  checkJournals(zones);
  const owners = new Map<string, Zone>();
  for (const zone of zones) {
    const name = confFilePath(zone);
    const other = owners.get(name);
    owners.set(name, zone);
    if (other || RESERVED.includes(name)) {
      zone.report({
        rule: 'file-name',
        at: zone.at,
        message: `this domain's file, ${quote(name)}, has the name of ${other ? "another domain's" : "one of nozone's own"}`,
        hint: 'use another domain name',
        notes: other ? [{ at: other.at, message: 'the other domain is here' }] : [],
      });
    } else if (confFileName(zone.domain).length > MAX_FILE_NAME) {
      const message = `this domain gives a file name of more than ${MAX_FILE_NAME} characters`;
      zone.report({ rule: 'file-name', at: zone.at, message, hint: 'use a shorter domain name' });
    }
  }
}

/** named lets two zones name one journal, and each then destroys the other's. */
function checkJournals(zones: readonly Zone[]): void {
  const owners = new Map<string | undefined, Name>();
  for (const { domain, options, report } of zones) {
    const at = options.statements.get('journal');
    if (!at) continue;
    const other = owners.get(wordOf(at, 1));
    owners.set(wordOf(at, 1), domain);
    if (other === undefined) continue;
    report({
      rule: 'server-option',
      at,
      message: `${withoutFinalDot(domain)} and ${other === domain ? 'its copy in another view' : withoutFinalDot(other)} would write to one journal`,
      hint: `remove the option, or give each zone a journal of its own${other === domain ? '' : ', as with ${domain} in its name'}`,
    });
  }
}
