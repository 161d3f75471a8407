import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { MAX_UINT16, parseInteger } from '../../dns/integer';
import { absolute, isWildcard, parseZoneFileName, ROOT, type Name } from '../../dns/name';
import { typeNamed } from '../../dns/types/table';
import type { Shape } from '../../syntax/named-conf/cursor';

/** What the name of a rule must be, by the rule's type. */
const RULE_TYPES = new Map(
  Object.entries({
    '6to4-self': 'dot',
    external: 'any',
    'krb5-self': 'dot',
    'krb5-selfsub': 'dot',
    'krb5-subdomain': 'any',
    'krb5-subdomain-self-rhs': 'any',
    'ms-self': 'dot',
    'ms-selfsub': 'dot',
    'ms-subdomain': 'any',
    'ms-subdomain-self-rhs': 'any',
    name: 'any',
    self: 'identity',
    selfsub: 'identity',
    selfwild: 'identity',
    subdomain: 'any',
    'tcp-self': 'dot',
    wildcard: 'wildcard',
    zonesub: 'absent',
  }),
);

export const updatePolicy: Shape = (cursor) => cursor.skip('local') || cursor.list(rule);

const rule: Shape = (cursor) => {
  cursor.oneOf(['grant', 'deny']);
  const identity = cursor.text('the name of a key', parseFullName);
  const type = cursor.oneOf([...RULE_TYPES.keys()]);
  if (RULE_TYPES.get(type) !== 'absent') {
    cursor.text('the name that the rule is for', (text) => {
      const wanted = wantedInstead(text, type, identity);
      if (wanted !== undefined)
        throw new Invalid(`${quote(text)} cannot be the name of a ${type} rule`, `write ${wanted}`);
    });
  }
  while (cursor.next) cursor.word('a record type', checkType);
};

function wantedInstead(text: string, type: string, identity: Name): string | undefined {
  const name = parseFullName(text);
  const form = RULE_TYPES.get(type);
  if (form === 'dot' && name !== ROOT) return '"." there';
  if (form === 'identity' && name !== ROOT && name !== identity) return 'the identity again, or "."';
  if (form === 'wildcard' && !isWildcard(name)) return 'a name that starts with "*."';
  return isType(text) ? 'the whole name before the record types' : undefined;
}

function parseFullName(text: string): Name {
  return absolute(parseZoneFileName(text), ROOT);
}

function isType(text: string): boolean {
  return text.toUpperCase() === 'ANY' || typeNamed(text) !== undefined;
}

function checkType(text: string): void {
  const [, type = '', most = '0'] = /^(\w[\w-]*)(?:\((\d+)\))?$/.exec(text) ?? [];
  parseInteger(most, MAX_UINT16);
  if (!isType(type))
    throw new Invalid(
      `${quote(text)} is not a record type`,
      'write types with spaces between them, as A AAAA; or ANY',
    );
}
