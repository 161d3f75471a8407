// Where the text of a zone names a zone, a machine or a variable.
import { groupBy, memoize } from '../base/collections';
import { attempt, catching, Invalid } from '../base/errors';
import type { Place } from '../base/file';
import { firstLabel } from '../dns/name';
import { parseName } from '../dns/typed-name';
import { typeNamed } from '../dns/types/table';
import { parseFlag } from '../pipeline/entries/parsers';
import { cutAtVariables, isVariableName } from '../pipeline/entries/variables';
import { itemsOf, pairOf, pairsOf, type Node, type Pair, type Scalar } from '../syntax/tree';

export type Kind = 'zone' | 'machine' | 'variable';

/** A `target` is a name of the DNS, which is that of a machine only where the machine is published. */
export type MentionRole = 'definition' | 'removal' | 'use' | 'target';

export interface Mention {
  readonly kind: Kind;
  readonly role: MentionRole;
  /** In its canonical spelling. */
  readonly name: string;
  /** The name alone, without quotes or `${ }`. */
  readonly at: Place;
  readonly within: Scalar;
  readonly zone: Pair;
  /** For a variable of `for`, its block. */
  readonly block?: Node | undefined;
  /** For an operand of `${a-b}`: it is none where a variable has that whole name. */
  readonly unless?: string | undefined;
  /** For the definition of a machine, what it says under `publish`. */
  readonly publishes?: boolean | undefined;
  /** For a key, what it is given. */
  readonly value?: Node;
  /** For the use of a variable whose value may be the name of a machine. */
  readonly standsFor?: StandIn | undefined;
}

/** The name that a variable stands for. In a target, further labels may follow the variable. */
export interface StandIn {
  readonly role: MentionRole;
  readonly rest: string;
}

/** What a key or a value names. With `words`, only the words of those numbers do. */
export interface Slot {
  readonly kind: Kind;
  readonly role: MentionRole;
  readonly words?: readonly number[];
}

const ZONE: Slot = { kind: 'zone', role: 'use' };
const MACHINE: Slot = { kind: 'machine', role: 'use' };
const TARGET: Slot = { kind: 'machine', role: 'target' };

/** By the keys that lead to the value, where `*` is any. A list stands for its items. */
const VALUE_SLOTS = Object.entries({
  inherits: ZONE,
  'subdomains.*': ZONE,
  default: MACHINE,
  wildcard: MACHINE,
  'names.*': MACHINE,
  'dns.*': MACHINE,
  'mail.*.machine': MACHINE,
  'spf.machines': MACHINE,
  'spf.machines.add': MACHINE,
  primary: TARGET,
  'aliases.*': TARGET,
  dns: TARGET,
  mail: { ...TARGET, words: [1] },
  'machines.*.ptr': TARGET,
  'reverse.*.*': TARGET,
}).map(([pattern, slot]) => ({ pattern: pattern.split('.'), slot }));

/** The sections of a block are those of a zone. */
function outsideBlock(keys: readonly string[]): readonly string[] {
  return keys[0] === 'generate' ? keys.slice(2) : keys;
}

/** `keys` lead from the zone to the value. */
export function valueSlot(keys: readonly string[]): Slot | undefined {
  const own = outsideBlock(keys);
  if (own[0] === 'records') return rdataSlot(own.slice(2));
  const fits = (pattern: readonly string[]): boolean =>
    pattern.length === own.length && pattern.every((key, index) => key === '*' || key === own[index]);
  return VALUE_SLOTS.find(({ pattern }) => fits(pattern))?.slot;
}

function rdataSlot([type = '', ...below]: readonly string[]): Slot | undefined {
  const fields = typeNamed(type)?.fields ?? [];
  const [field = 'raw'] = below.filter((key) => key !== 'values' && key !== 'add');
  if (field !== 'raw')
    return fields.some(({ name, isName }) => isName && name === field) ? TARGET : undefined;
  return { ...TARGET, words: fields.flatMap(({ isName }, index) => (isName ? index : [])) };
}

/** `keys` end in the key itself. */
export function keySlot(keys: readonly string[], value: Node): Slot | undefined {
  const [section, , further] = outsideBlock(keys);
  if (further !== undefined || outsideBlock(keys).length < 2) return undefined;
  const role = value.kind === 'null' ? 'removal' : 'definition';
  if (section === 'machines') return { kind: 'machine', role };
  if (section === 'vars' || section === 'for') return { kind: 'variable', role };
  if (section === 'records') return hasOnlyTtls(value) ? TARGET : undefined;
  // A server that is given a machine has a name of its own.
  const hasMachine = value.kind === 'scalar' || value.kind === 'list' || pairOf(value, 'machine');
  return (section === 'dns' || section === 'mail') && !hasMachine ? TARGET : undefined;
}

/** Such an entry gives no record, and belongs to those that something else gives at its name. */
function hasOnlyTtls(node: Node): boolean {
  const pairs = [...pairsOf(node)];
  return pairs.length > 0 && pairs.every(({ key, value }) => key.text === 'ttl' || hasOnlyTtls(value));
}

/** The words of rdata. A quoted string is one, and a sum may have spaces. */
export function wordsOf(text: string): string[] {
  return text.match(/"(?:[^"\\]|\\.)*"?|(?:\$\{[^}]*\}|[^\s()"])+/g) ?? [];
}

/** In the order of the text. */
export const mentionsIn = memoize((zone: Pair): readonly Mention[] => {
  const { key: title } = zone;
  const mentions: Mention[] = [];
  const visit = (node: Node, keys: readonly string[], block: Node | undefined): void => {
    if (node.kind === 'scalar') {
      const slot = valueSlot(keys);
      mentions.push(...namesIn(node, slot, zone));
      for (const use of variablesIn(node, keys, zone, block))
        mentions.push({ ...use, standsFor: standInOf(use, use.within.text, slot) });
    }
    for (const item of node.kind === 'list' ? node.items : []) visit(item, keys, block);
    for (const { key, value } of pairsOf(node)) {
      const path = [...keys, key.text];
      for (const mention of namesIn(key, keySlot(path, value), zone))
        mentions.push({
          ...mention,
          block: mention.kind === 'variable' ? block : undefined,
          publishes: publishes(value),
          value,
        });
      mentions.push(...variablesIn(key, path, zone, block));
      visit(value, path, keys.length === 1 && keys[0] === 'generate' ? value : block);
    }
  };
  visit(zone.value, [], undefined);
  return [...namesIn(title, { kind: 'zone', role: 'definition' }, zone), ...mentions];
});

const byLabel = memoize((zone: Pair) => groupBy(mentionsIn(zone), ({ name }) => firstLabel(name)));

export function mentionsLike(zone: Pair, kind: Kind, name: string): Mention[] {
  return (byLabel(zone).get(firstLabel(name)) ?? []).filter((mention) => isLike(mention, kind, name));
}

/** Whether its name is this one, or starts with its labels. */
export function isLike(mention: Mention, kind: Kind, name: string): boolean {
  return (
    mention.kind === kind &&
    (mention.name === name || (mention.role === 'target' && mention.name.startsWith(`${name}.`)))
  );
}

/** What the values of a variable mention where it stands for a name: machines, or further variables. */
export function mentionsThrough({ value, zone }: Mention, { role, rest }: StandIn): Mention[] {
  return itemsOf(value).flatMap((within): Mention[] => {
    if (within.kind !== 'scalar') return [];
    const whole = withoutDomain(within.text + rest);
    const [use] = variablesIn(within, [], zone, undefined);
    const standsFor = use && standInOf(use, whole, { kind: 'machine', role });
    if (standsFor) return [{ ...use, standsFor }];
    const name = attempt(parseName, whole);
    if (name instanceof Invalid) return [];
    return [{ kind: 'machine', role, name, at: finder(within)(within.text), within, zone }];
  });
}

function publishes(machine: Node): boolean | undefined {
  const value = pairOf(machine, 'publish')?.value;
  return value && (value.kind !== 'scalar' || attempt(parseFlag, value.text) !== false);
}

function namesIn(within: Scalar, slot: Slot | undefined, zone: Pair): Mention[] {
  if (!slot || slot.words?.length === 0) return [];
  const { kind, role, words } = slot;
  const find = finder(within);
  return (words ? wordsOf(within.text) : [within.text]).flatMap((word, index) => {
    const at = find(word);
    const name = kind === 'machine' ? attempt(parseName, withoutDomain(word)) : word;
    return name instanceof Invalid || words?.includes(index) === false
      ? []
      : { kind, role, name, at, within, zone };
  });
}

function withoutDomain(word: string): string {
  return word.replace(/\.\$\{domain\}\.$/, '');
}

function standInOf({ name }: Mention, text: string, slot: Slot | undefined): StandIn | undefined {
  if (slot?.kind !== 'machine') return undefined;
  const { role, words } = slot;
  const start = `\${${name}}`;
  const rest = (words?.flatMap((index) => wordsOf(text)[index] ?? []) ?? [text])
    .map(withoutDomain)
    .find((word) => word === start || (role === 'target' && word.startsWith(`${start}.`)))
    ?.slice(start.length);
  return rest === undefined ? undefined : { role, rest };
}

/** Finds the words of a scalar in its file, one after another. One that is written with escapes gets the whole. */
function finder(scalar: Scalar): (word: string) => Place {
  const { file, start, end } = scalar;
  const written = file.text.slice(start, end);
  let from = /^[|>].*/.exec(written)?.[0].length ?? 0;
  return (word) => {
    const offset = written.indexOf(word, from);
    if (offset < 0) return scalar;
    from = offset + word.length;
    return file.place(start + offset, start + from);
  };
}

/** The name that starts an operand of a sum. What follows a dot is a column. */
const OPERAND = /(?<![\p{L}\p{M}\p{N}_.])(?!\d+\b)\w+/gu;

function variablesIn(
  within: Scalar,
  keys: readonly string[],
  zone: Pair,
  block: Node | undefined,
): Mention[] {
  const pieces = catching(Invalid, () => cutAtVariables(within, (inside, at) => ({ inside, at })));
  // What stands under `for` sees only `vars`.
  const loops = keys[2] === 'for' ? undefined : pairOf(block, 'for')?.value;
  return (pieces instanceof Invalid ? [] : pieces).flatMap((piece) => {
    if (typeof piece === 'string' || piece.at === within) return [];
    const { file, start } = piece.at;
    const use = (name: string, offset: number, unless?: string): Mention => ({
      kind: 'variable',
      role: 'use',
      name,
      at: file.place(start + '${'.length + offset, start + '${'.length + offset + name.length),
      within,
      zone,
      block: pairOf(loops, name) && block,
      unless,
    });
    if (!block) return use(piece.inside, 0);
    const [sum = ''] = piece.inside.split(':');
    const whole = sum.includes('-') && isVariableName(sum.trim()) ? sum.trim() : undefined;
    const operands = Array.from(sum.matchAll(OPERAND), ({ 0: name, index }) => use(name, index, whole));
    return whole === undefined ? operands : [use(whole, sum.indexOf(whole)), ...operands];
  });
}
