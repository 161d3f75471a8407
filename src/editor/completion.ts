// What can be typed at a place. A mark is put there, and the file is read as far as it can be, to see where that is.
import { SourceFile, type Place } from '../base/file';
import { APEX } from '../dns/name';
import { typeNamed } from '../dns/types/table';
import { valueText } from '../edit/splices';
import { BUILT_IN_VARIABLES } from '../pipeline/entries/variables';
import { itemsOf, pairOf, pairsOf, type Pair } from '../syntax/tree';
import { keySlot, mentionsIn, valueSlot, wordsOf, type Kind, type Slot } from './mentions';
import { keysOf, spotAt, zoneOf, type Outline, type Spot } from './outline';
import { zonesReachedBy } from './reach';
import { descriptionAt, keysUnder, valuesAt } from './schema';
import { definitionsIn, homeOf, isDefinition, isPublished } from './symbols';
import type { OpenProject } from './workspace';

export interface Offer {
  readonly label: string;
  readonly kind: Kind | 'key' | 'value' | 'name';
  /** What is put in, where that is not the label. */
  readonly text?: string;
  readonly description?: string | undefined;
}

export interface Completion {
  /** The word that an offer takes the place of. */
  readonly at: Place;
  readonly offers: readonly Offer[];
}

const MARK = 'nozonecursor';
/** A quote that is not closed yet costs its text the last character. */
const MARKED = `${MARK}_`;
const WORD_CHARACTER = /[^\s"',:[\]{}#]/;
const VARIABLE_CHARACTER = /[\w-]/;

export function completionAt(project: OpenProject, file: SourceFile, offset: number): Completion {
  const { text } = file;
  const lineStart = offset - file.position(offset).column + 1;
  const variable = /(?<!\$)\$\{[^{}]*$/.exec(text.slice(lineStart, offset));
  const isSum = variable && /^\$\{.*[^\w-]/.test(variable[0]);
  const character = variable ? (isSum ? /\w/ : VARIABLE_CHARACTER) : WORD_CHARACTER;
  let [start, end] = [offset, offset];
  while (start > lineStart && character.test(text.charAt(start - 1))) start--;
  while (character.test(text.charAt(end))) end++;
  // A brace beyond a quote or a comma closes a mapping, and not the variable.
  const tail = (variable && /^[^{}"',\r\n]*\}/.exec(text.slice(end))?.[0]) ?? '';
  const before = text.slice(0, variable ? lineStart + variable.index : start);
  const after = text.slice(end + tail.length);

  const offersWith = (colon: string): Offer[] => {
    const outline = project.outlineWith(new SourceFile(file.path, before + MARKED + colon + after));
    const spot = spotAt(outline.fileOf(project.identityOf(file))?.root, before.length + 1);
    if (!spot) return [];
    if (!variable) return offersAt(project, outline, spot);
    const closing = tail || isSum ? '' : '}';
    return variablesAt(outline, spot).map((label) => ({ label, kind: 'variable', text: label + closing }));
  };
  // A word that has its line to itself is a key, unless only a value can stand there.
  const isAlone = before.slice(lineStart).trim() === '' && /^[ \t]*(?:[#\r\n]|$)/.test(after);
  const asKey = isAlone ? offersWith(':') : [];
  return { at: file.place(start, end), offers: asKey.length > 0 ? asKey : offersWith('') };
}

function offersAt(project: OpenProject, outline: Outline, spot: Spot): Offer[] {
  const { path, node, isKey } = spot;
  const [keys, last] = [keysOf(path), path.at(-1)];
  if (node.kind !== 'scalar') return [];
  const isPlain = node.file.text.startsWith(MARKED, node.start) && node.text === MARKED;
  const written = (offer: Offer): Offer =>
    isPlain ? { ...offer, text: valueText({ kind: 'text', text: offer.label }, true) } : offer;

  const owner = zoneOf(spot) ?? (keys[0] === 'catalogs' ? path[1] : undefined);
  const slot = isKey && last ? keySlot(keys.slice(2), last.value) : valueSlot(keys.slice(2));
  const word = wordsOf(node.text).findIndex((one) => one.includes(MARK));
  const isName = owner && slot && slot.words?.includes(word) !== false;
  const names = isName ? namesFor(project, outline, owner, slot).map(written) : [];
  if (isKey) {
    // To YAML, `default:web` is one word, and no key can be put in the midst of it.
    if (!node.text.startsWith(MARK) || /\s/.test(node.text)) return [];
    const hasColon = /^\s*:/.test(node.file.text.slice(node.end)) && last?.value.kind !== 'empty';
    return keysAt(outline, spot, names).map((offer) => (isPlain && !hasColon ? withColon(offer) : offer));
  }
  const isItem = last?.value.kind === 'list' && isPlain;
  const values = word > 0 ? [] : valuesAt(keys).map((label): Offer => written({ label, kind: 'value' }));
  const fields = isItem ? fieldsAt(keys).map((label) => withColon(keyOffer(keys, label))) : [];
  return [...names, ...values, ...fields];
}

/** Those of the schema, and `names`, less the keys that the mapping has. */
function keysAt(outline: Outline, { path, node }: Spot, names: readonly Offer[]): Offer[] {
  const keys = keysOf(path.slice(0, -1));
  const above = path.at(-2)?.value ?? outline.files.find(({ file }) => file === node.file)?.root;
  const mapping = itemsOf(above).find((item) => [...pairsOf(item)].some(({ key }) => key === node));
  const fields = fieldsAt(keys);
  // One record of a list has its fields, and none of the keys of a set.
  const labels = above?.kind === 'list' && fields.length > 0 ? fields : [...fields, ...keysUnder(keys)];
  const own = Array.from(new Set(labels), (label) => keyOffer(keys, label));
  return [...own, ...names].filter(({ label }) => !pairOf(mapping, label));
}

function withColon(offer: Offer): Offer {
  return { ...offer, text: `${offer.text ?? offer.label}: ` };
}

function keyOffer(keys: readonly string[], label: string): Offer {
  return { label, kind: 'key', description: descriptionAt([...keys, label]) };
}

/** The fields of a record. The schema has those of the common types only. */
function fieldsAt(keys: readonly string[]): string[] {
  const [section, , type = '', ...below] = keys.slice(keys[2] === 'generate' ? 4 : 2);
  const isRecord = section === 'records' && below.every((key) => key === 'values' || key === 'add');
  const { name, fields = [] } = (isRecord ? typeNamed(type) : undefined) ?? {};
  return name === 'TXT' ? [] : fields.map((field) => field.name);
}

function namesFor(project: OpenProject, outline: Outline, zone: Pair, { kind, role }: Slot): Offer[] {
  const own = zone.key.text;
  if (kind === 'zone') {
    const others = [...outline.zones.keys()].filter(
      (name) => name !== own && !outline.inheritsFrom(name, own),
    );
    return others.map((label) => ({ label, kind }));
  }
  const lineage = outline.lineage(zone);
  const isHidden = (name: string): boolean =>
    role === 'target' && definitionsIn(lineage, kind, name).length > 0 && !isPublished({ lineage }, name);
  const offers = new Map<string, Offer>();
  // Only a built zone knows what its blocks make, and which other names have records.
  const [built] = kind === 'machine' ? zonesReachedBy(project.compiled, zone) : [];
  for (const { owner, machine } of built?.definition.text === own ? built.content.records : []) {
    if (role === 'target' && owner !== APEX) offers.set(owner, { label: owner, kind: 'name' });
    if (role !== 'target' && machine?.entry.key.template)
      offers.set(machine.name, { label: machine.name, kind });
  }
  for (const label of inReach(outline, zone, kind)) if (!isHidden(label)) offers.set(label, { label, kind });
  return [...offers.values()];
}

/** Those that the zone defines or inherits, and those that it finds wherever it is used. */
function inReach(outline: Outline, zone: Pair, kind: Kind): string[] {
  const lineage = outline.lineage(zone);
  const using = outline.families.filter((family) => family.lineage.includes(zone));
  // A zone that only subdomains use has a family of its own too, which builds nothing.
  const built = using.filter(({ domains }) => domains.length > 0);
  const families = built.length > 0 ? built : using;
  const candidates = [...lineage];
  for (let [family] = families; family; family = family.outer) candidates.push(...family.lineage);
  const names = candidates.flatMap((one) =>
    mentionsIn(one).filter((mention) => mention.kind === kind && isDefinition(mention)),
  );
  const isEverywhere = (name: string): boolean =>
    families.length > 0 && families.every((family) => homeOf(family, kind, name));
  return [...new Set(names.map(({ name }) => name))].filter(
    (name) => !name.includes(MARK) && (definitionsIn(lineage, kind, name).length > 0 || isEverywhere(name)),
  );
}

function variablesAt(outline: Outline, spot: Spot): string[] {
  const zone = zoneOf(spot);
  if (!zone) return [];
  const [, , section, block, part] = spot.path;
  const loops =
    section?.key.text === 'generate' && part?.key.text !== 'for' ? pairOf(block?.value, 'for') : undefined;
  const own = keysOf([...pairsOf(loops?.value)]);
  return [...new Set([...own, ...inReach(outline, zone, 'variable'), ...Object.keys(BUILT_IN_VARIABLES)])];
}
