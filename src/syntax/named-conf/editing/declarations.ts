// Typed views of the statements that most programs want. What they leave out is in each `statement`.
import { classNamed, INTERNET } from '../../../dns/classes';
import { canonicalWord } from '../meaning';
import { bodyOf, canonicalName, wordOf, type ConfStatement } from '../syntax';
import { looksLikeAddress } from '../values';
import { pathFrom, type ConfNode, type Statement } from './statements';

/** One element of an address match list. */
export type AddressMatch = { readonly negated: boolean } & (
  | { readonly kind: 'address' | 'acl' | 'key' | 'geoip'; readonly value: string }
  | { readonly kind: 'list'; readonly elements: readonly AddressMatch[] }
);

interface ConfDeclaration {
  readonly name: string;
  readonly statement: Statement;
}

interface InView extends ConfDeclaration {
  /** The name of the view that it stands in. */
  readonly view: string | undefined;
}

export interface ConfZone extends InView {
  readonly class: string;
  /** In lower case, with `primary` for `master` and `secondary` for `slave`. */
  readonly type: string | undefined;
  /** Its data file: `file`, taken from `directory` if it is relative, and found through `in-view`. */
  readonly path: string | undefined;
  /** The addresses, and names of lists, under `primaries` or `masters`. */
  readonly primaries: readonly string[];
}

export interface Declarations {
  readonly zones: readonly ConfZone[];
  readonly views: readonly (ConfDeclaration & {
    readonly class: string;
    readonly matchClients: readonly AddressMatch[] | undefined;
  })[];
  readonly acls: readonly (ConfDeclaration & { readonly elements: readonly AddressMatch[] })[];
  readonly keys: readonly (InView & {
    readonly algorithm: string | undefined;
    readonly secret: string | undefined;
  })[];
  /** A server's `name` is its address or network. */
  readonly servers: readonly (InView & {
    readonly bogus: boolean | undefined;
    readonly keys: readonly string[];
  })[];
  readonly options:
    | {
        readonly directory: string | undefined;
        readonly recursion: boolean | undefined;
        readonly forwarders: readonly string[];
        readonly allowQuery: readonly AddressMatch[] | undefined;
        readonly allowTransfer: readonly AddressMatch[] | undefined;
        readonly statement: Statement;
      }
    | undefined;
  readonly logging:
    | {
        readonly channels: readonly (ConfDeclaration & {
          readonly destination: string | undefined;
          /** The file's path, or the facility of syslog. */
          readonly target: string | undefined;
          readonly severity: string | undefined;
        })[];
        readonly categories: readonly (ConfDeclaration & { readonly channels: readonly string[] })[];
        readonly statement: Statement;
      }
    | undefined;
  readonly controls: readonly {
    readonly kind: 'inet' | 'unix';
    /** An address, or the path of a socket. */
    readonly address: string;
    readonly port: number | undefined;
    readonly allow: readonly AddressMatch[];
    readonly keys: readonly string[];
    readonly statement: Statement;
  }[];
}

const BOOLEANS = new Map(
  Object.entries({ yes: true, true: true, 1: true, no: false, false: false, 0: false }),
);
const DESTINATIONS = ['file', 'syslog', 'stderr', 'null'];

export function typedDeclarations(statements: readonly ConfNode[]): Declarations {
  const withViews = statements.flatMap((node) => (node.keyword === 'view' ? node.statements : node));
  const [options] = named('options', statements);
  const [logging] = named('logging', statements);
  const directory = valueOf(options, 'directory');
  return {
    zones: zonesOf(named('zone', withViews), directory),
    views: named('view', statements).map((node) => ({
      ...declared(node),
      class: classOf(node),
      matchClients: matchListOf(node, 'match-clients'),
    })),
    acls: named('acl', statements).map((node) => ({
      ...declared(node),
      elements: bodyOf(node.syntax).map(addressMatch),
    })),
    keys: named('key', withViews).map((node) => ({
      ...declaredInView(node),
      algorithm: valueOf(node, 'algorithm'),
      secret: valueOf(node, 'secret'),
    })),
    servers: named('server', withViews).map((node) => ({
      ...declaredInView(node),
      bogus: booleanOf(node, 'bogus'),
      // BIND 9 takes one key with or without braces.
      keys: [...(node.get('keys')?.words.slice(1) ?? []), ...listedNames(node.get('keys'))],
    })),
    options: options && {
      directory,
      recursion: booleanOf(options, 'recursion'),
      forwarders: listedNames(options.get('forwarders')),
      allowQuery: matchListOf(options, 'allow-query'),
      allowTransfer: matchListOf(options, 'allow-transfer'),
      statement: options,
    },
    logging: logging && loggingOf(logging),
    controls: named('controls', statements)
      .flatMap((node) => node.statements.filter(({ keyword }) => keyword === 'inet' || keyword === 'unix'))
      .map(controlOf),
  };
}

function zonesOf(nodes: readonly ConfNode[], directory: string | undefined): ConfZone[] {
  const keyOf = (view: string | undefined, node: ConfNode): string =>
    JSON.stringify([view, canonicalName(declaredName(node))]);
  const inViews = nodes.filter((node) => node.parent);
  const byView = new Map(inViews.map((node) => [keyOf(enclosingView(node), node), node]));
  return nodes.map((node) => {
    const home = valueOf(node, 'in-view');
    const definition = home === undefined ? node : byView.get(keyOf(home, node));
    const type = valueOf(definition, 'type');
    const file = valueOf(definition, 'file');
    return {
      name: declaredName(node),
      view: enclosingView(node),
      class: classOf(node),
      type: type && canonicalWord(type),
      path: file && pathFrom(directory, file),
      primaries: listedNames(
        definition?.statements.find(({ keyword }) => canonicalWord(keyword) === 'primaries'),
      ),
      statement: node,
    };
  });
}

function loggingOf(logging: ConfNode): Declarations['logging'] {
  return {
    channels: named('channel', logging.statements).map((node) => {
      const destination = node.statements.find(({ keyword }) => DESTINATIONS.includes(keyword));
      return {
        ...declared(node),
        destination: destination?.keyword,
        target: destination?.words[1],
        severity: node.get('severity')?.words.slice(1).join(' '),
      };
    }),
    categories: named('category', logging.statements).map((node) => ({
      ...declared(node),
      channels: listedNames(node),
    })),
    statement: logging,
  };
}

function controlOf(node: ConfNode): Declarations['controls'][number] {
  const { parts } = node.syntax;
  const indexAfter = (keyword: string): number =>
    parts.findIndex((part) => part.kind === 'word' && part.text.toLowerCase() === keyword) + 1;
  const listAfter = (keyword: string): readonly ConfStatement[] => {
    const part = parts[indexAfter(keyword)];
    return part?.kind === 'block' ? part.statements : [];
  };
  const port = wordOf(node.syntax, indexAfter('port')) ?? '';
  return {
    kind: node.keyword === 'inet' ? 'inet' : 'unix',
    address: node.words[1] ?? '',
    port: /^\d+$/.test(port) ? Number(port) : undefined,
    allow: listAfter('allow').map(addressMatch),
    keys: listAfter('keys').flatMap((key) => wordOf(key, 0) ?? []),
    statement: node,
  };
}

function addressMatch({ parts }: ConfStatement): AddressMatch {
  const negated = parts[0]?.kind === 'word' && parts[0].text === '!';
  const [first, ...rest] = negated ? parts.slice(1) : parts;
  if (first?.kind === 'block') return { negated, kind: 'list', elements: first.statements.map(addressMatch) };
  const text = first?.text ?? '';
  const kind = text.toLowerCase();
  if (rest.length > 0 && (kind === 'key' || kind === 'geoip')) {
    return {
      negated,
      kind,
      value: rest.flatMap((part) => (part.kind === 'block' ? [] : part.text)).join(' '),
    };
  }
  return { negated, kind: first?.kind === 'word' && looksLikeAddress(text) ? 'address' : 'acl', value: text };
}

function named(keyword: string, nodes: readonly ConfNode[]): ConfNode[] {
  return nodes.filter((node) => node.keyword === keyword);
}

function declaredName({ words }: ConfNode): string {
  return words[1] ?? '';
}

function enclosingView({ parent }: ConfNode): string | undefined {
  return parent && declaredName(parent);
}

function declared(statement: ConfNode): ConfDeclaration {
  return { name: declaredName(statement), statement };
}

function declaredInView(node: ConfNode): InView {
  return { ...declared(node), view: enclosingView(node) };
}

function classOf({ words, parent }: ConfNode): string {
  const written = words[2] ?? parent?.words[2] ?? INTERNET;
  return classNamed(written) ?? written;
}

function valueOf(node: ConfNode | undefined, keyword: string): string | undefined {
  return node?.get(keyword)?.words[1];
}

function booleanOf(node: ConfNode, keyword: string): boolean | undefined {
  return BOOLEANS.get(valueOf(node, keyword)?.toLowerCase() ?? '');
}

function matchListOf(node: ConfNode, keyword: string): AddressMatch[] | undefined {
  const list = node.get(keyword);
  return list && bodyOf(list.syntax).map(addressMatch);
}

function listedNames(list: ConfNode | undefined): string[] {
  return list?.statements.flatMap(({ words }) => words.slice(0, 1)) ?? [];
}
