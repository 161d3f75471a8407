// What the schema says of a place in a file, with the parts that it has for editors alone.
import root from '../../schema/nozone.schema.json';

interface Schema {
  readonly type?: unknown;
  readonly $ref?: string;
  readonly description?: string;
  readonly allOf?: readonly Schema[];
  readonly items?: Schema;
  readonly properties?: Readonly<Record<string, Schema | boolean>>;
  readonly additionalProperties?: Schema | boolean;
  readonly examples?: readonly unknown[];
  readonly enum?: readonly (string | number | boolean)[];
  readonly else?: Schema;
}

const DEFINITIONS: Readonly<Record<string, Schema>> = root.definitions;

/** A list stands for its items, so their schemas are among these. */
function withParts(schemas: readonly Schema[]): Schema[] {
  // The loop also takes the parts that it adds.
  const all = new Set(schemas);
  for (const { $ref, allOf = [], items } of all) {
    const [, , name = '', , key] = $ref?.split('/') ?? [];
    const named = key === undefined ? DEFINITIONS[name] : DEFINITIONS[name]?.properties?.[key];
    for (const part of [named, ...allOf, items]) if (typeof part === 'object') all.add(part);
  }
  return [...all];
}

function below(schemas: readonly Schema[], key: string): Schema[] {
  // The type of a record may be written in any case.
  const parts = schemas.flatMap(({ properties = {}, additionalProperties: other }) => {
    const own = [key, key.toUpperCase()].find((name) => Object.hasOwn(properties, name));
    const part = own === undefined ? other : properties[own];
    return typeof part === 'object' ? part : [];
  });
  return withParts(parts);
}

function schemasAt(keys: readonly string[]): Schema[] {
  return keys.reduce(below, withParts([root]));
}

/** Of the last key. The help for one type of record comes after the shape of all, and says more. */
export function descriptionAt(keys: readonly string[]): string | undefined {
  const [key = '', parents] = [keys.at(-1), schemasAt(keys.slice(0, -1))];
  const naming = parents.filter(
    ({ properties = {} }) => Object.hasOwn(properties, key) || Object.hasOwn(properties, key.toUpperCase()),
  );
  return below(naming.length > 0 ? naming : parents, key).find(({ description }) => description)?.description;
}

export function keysUnder(keys: readonly string[]): string[] {
  return [...new Set(schemasAt(keys).flatMap(({ properties = {} }) => Object.keys(properties)))];
}

/** The words that a value can be. Where it can be others too, a lone example is no choice. */
export function valuesAt(keys: readonly string[]): readonly string[] {
  const schemas = schemasAt(keys);
  const examples = schemas.map(({ examples: all = [] }) =>
    all.filter((one) => typeof one !== 'object').map(String),
  );
  return (
    schemas.find((schema) => schema.else?.enum)?.else?.enum?.map(String) ??
    examples.find(({ length }) => length > 1) ??
    []
  );
}
