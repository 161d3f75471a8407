// BIND 9.18 starts with a key that is not defined, and then refuses every transfer that is signed with it.
import type { Report } from '../../../base/diagnostics/problem';
import { closest, quote } from '../../../base/diagnostics/wording';
import type { Place } from '../../../base/file';
import { referencesIn, updatersIn, type ConfReference } from '../../../syntax/named-conf/address-match';
import {
  argumentOf,
  canonicalName,
  keywordOf,
  wordOf,
  type ConfStatement,
} from '../../../syntax/named-conf/syntax';
import { globalOptions, isSameName, type Declaration, type ServerSettings } from './settings';

const TITLES = { key: 'key', acl: 'ACL' };
const HINTS = {
  key: 'declare it under keys, as {file: PATH}, or as {} if the server defines it',
  acl: 'declare it under acls, with its addresses, or as {} if the server defines it',
};
export const BUILT_IN_POLICIES = ['default', 'insecure', 'none'];

export function checkDeclared(
  settings: ServerSettings,
  references: readonly ConfReference[],
  report: Report,
): void {
  for (const { kind, name, at } of references) {
    const declared = kind === 'key' ? settings.keys : settings.acls;
    if (declared.has(canonicalName(name)) || (kind === 'acl' && aclInNamed(settings, name))) continue;
    const names = Array.from(declared.values(), (declaration) => declaration.name);
    const message = `no ${TITLES[kind]} is named ${quote(name)}`;
    report({ rule: 'undeclared', at, message, hint: HINTS[kind], guess: () => closest(name, names) });
  }
}

/** The keys, ACLs and signing policies that these statements name. */
export function checkStatementsDeclared(
  settings: ServerSettings,
  statements: readonly ConfStatement[],
  report: Report,
): void {
  checkDeclared(settings, [...referencesIn(statements), ...statements.flatMap(updatersIn)], report);
  for (const statement of statements) {
    if (keywordOf(statement) === 'dnssec-policy' && statement.parts.length === 2)
      checkPolicyDeclared(settings, argumentOf(statement), statement, report);
  }
}

export function checkPolicyDeclared(settings: ServerSettings, name: string, at: Place, report: Report): void {
  // named tells capitals from small letters in the name of a policy.
  const defined = inNamed(settings, 'dnssec-policy').flatMap((policy) => wordOf(policy, 1) ?? []);
  if (mayBeElsewhere(settings) || BUILT_IN_POLICIES.includes(name) || defined.includes(name)) return;
  report({
    rule: 'undeclared',
    at,
    message: `no signing policy is named ${quote(name)}`,
    hint: `define it under the top-level named, as dnssec-policy ${name}: {...}, or use BIND's own, default`,
    guess: () => closest(name, defined),
  });
}

function aclInNamed(settings: ServerSettings, name: string): ConfStatement | undefined {
  return inNamed(settings, 'acl').find((acl) => isSameName(name, wordOf(acl, 1)));
}

function inNamed({ named }: ServerSettings, keyword: string): ConfStatement[] {
  return named?.statements.filter((statement) => keywordOf(statement) === keyword) ?? [];
}

/** Whether named.conf has statements that the project does not show. */
export function mayBeElsewhere(settings: ServerSettings): boolean {
  return !settings.named || inNamed(settings, 'include').length > 0;
}

export function checkServerReferences(settings: ServerSettings, report: Report): void {
  const { acls, views, named } = settings;
  const statements = [
    ...[...acls.values()].flatMap(({ statement }) => statement ?? []),
    ...views.flatMap((view) => view.statements),
    ...(named?.statements.filter((statement) => keywordOf(statement) !== 'options') ?? []),
    ...globalOptions(settings),
  ];
  checkStatementsDeclared(settings, statements, report);
  for (const { key } of views) if (key) checkDeclared(settings, [{ kind: 'key', ...key }], report);
  checkDefinedOnce(settings, report);
}

function checkDefinedOnce(settings: ServerSettings, report: Report): void {
  for (const kind of ['key', 'acl'] as const) {
    for (const { name, at, file, statement } of settings[`${kind}s`].values()) {
      const isOwn = file !== undefined || statement !== undefined;
      const other = kind === 'acl' ? aclInNamed(settings, name) : undefined;
      if (isOwn && other) {
        report({
          rule: 'duplicate-key',
          at: other,
          message: `the ACL ${quote(name)} is defined twice, which named refuses`,
          hint: 'keep the one under acls',
          notes: [{ at, message: 'the other is here' }],
        });
      } else if (!isOwn && !other && !mayBeElsewhere(settings)) {
        report({
          rule: 'never-defined',
          at,
          message: `the ${TITLES[kind]} ${quote(name)} is left to named.conf, and the named.conf that nozone writes does not define it`,
          hint: 'give it a file, or include the file that has it under the top-level named',
        });
      }
    }
  }
}

/** Puts each ACL after those that it names, and reports any that names itself. */
export function inOrderOfUse(
  acls: ReadonlyMap<string, Declaration>,
  report: Report,
): Map<string, Declaration> {
  const ordered = new Map<string, Declaration>();
  const open = new Set<string>();
  // Each step yields the ACLs that must come first. Recursion would overflow in a long chain.
  function* visit(spelling: string): Generator<string, void> {
    const acl = acls.get(spelling);
    if (!acl || ordered.has(spelling)) return;
    open.add(spelling);
    for (const { kind, name, at } of referencesIn(acl.statement ? [acl.statement] : [])) {
      if (kind !== 'acl') continue;
      if (!open.has(canonicalName(name))) yield canonicalName(name);
      else
        report({
          rule: 'server-option',
          at,
          message: `the ACL ${quote(name)} contains itself`,
          hint: 'remove a step of the loop',
        });
    }
    open.delete(spelling);
    ordered.set(spelling, acl);
  }
  const stack: Iterator<string, unknown>[] = [acls.keys()];
  for (let step; (step = stack.at(-1)?.next());) {
    if (step.done) stack.pop();
    else stack.push(visit(step.value));
  }
  return ordered;
}
