// Whom a list of addresses admits, and so which view a request gets, as far as the project tells.
import { attempt, Invalid } from '../../../base/errors';
import { inNetwork } from '../../../dns/address';
import { parseConfNetwork } from '../../../syntax/named-conf/address-match';
import { statementAt } from '../../../syntax/named-conf/phrase';
import { printStatement } from '../../../syntax/named-conf/print';
import {
  argumentOf,
  bodyOf,
  canonicalName,
  keywordOf,
  optionNamed,
  wordOf,
  type ConfStatement,
} from '../../../syntax/named-conf/syntax';
import { isYes, looksLikeAddress } from '../../../syntax/named-conf/values';
import { isSameName, type ServerSettings, type View } from './settings';

export interface Client {
  /** Undefined if it is not known. */
  readonly address: string | undefined;
  /** The key that it signs with. */
  readonly key: string | undefined;
  /** Where it stands, if that is known to be on one of the server's own networks. */
  readonly place?: 'localhost' | 'localnets';
}

export type AclMatch = 'yes' | 'no' | 'maybe';

/** A request that is signed with a view's key gets that view, wherever it comes from. */
export function viewStatements(view: View, all: readonly View[]): readonly ConfStatement[] {
  const keys = all.flatMap(({ key }) => (key ? `${key === view.key ? '' : '!'}key "${key.name}";` : []));
  if (keys.length === 0) return view.statements;
  const clients = optionNamed(view.statements, 'match-clients');
  const written = clients ? bodyOf(clients).map((element) => printStatement(element)) : ['any;'];
  const matching = statementAt(`match-clients { ${[...keys, ...written].join(' ')} }`, clients ?? view.at);
  return [matching, ...view.statements.filter((statement) => statement !== clients)];
}

/** The views that might answer a secondary that asks the primary at `destination`. */
export function viewsReached(
  server: ServerSettings,
  client: Client,
  destination: string | undefined,
): View[] {
  const tests = {
    'match-clients': matcher(server, client),
    'match-destinations': matcher(server, { ...client, address: destination }),
  };
  const reached: View[] = [];
  for (const view of server.views) {
    const statements = viewStatements(view, server.views);
    const recursive = optionNamed(statements, 'match-recursive-only');
    const verdicts = Object.entries(tests).map(([keyword, admits]) => {
      const list = optionNamed(statements, keyword);
      return list ? admits(list) : 'yes';
    });
    if (verdicts.includes('no') || (recursive && isYes(wordOf(recursive, 1)))) continue;
    reached.push(view);
    if (!verdicts.includes('maybe')) break;
  }
  return reached;
}

/** Says whether the list of a statement admits the client. */
export function matcher({ acls }: ServerSettings, client: Client): (list: ConfStatement) => AclMatch {
  const ofAcls = new Map<string, AclMatch>();

  // The first element that matches decides. A nested list matches only those whom it admits.
  const admits = (list: ConfStatement): AclMatch => {
    const outcomes = new Set<AclMatch>();
    const decided = bodyOf(list).some((element) => {
      const isNegated = keywordOf(element) === '!';
      const verdict = matches({ ...element, parts: element.parts.slice(isNegated ? 1 : 0) });
      if (verdict !== 'no') outcomes.add(isNegated ? 'no' : 'yes');
      return verdict === 'yes';
    });
    if (!decided) outcomes.add('no');
    return outcomes.size > 1 ? 'maybe' : matchOf(outcomes.has('yes'));
  };

  const matches = (element: ConfStatement): AclMatch => {
    if (element.parts[0]?.kind === 'block') return admits(element);
    const word = keywordOf(element);
    if (word === 'any' || word === 'none') return matchOf(word === 'any');
    if (client.place && (word === 'localhost' || word === 'localnets'))
      return matchOf(word === 'localnets' || word === client.place);
    if (word === 'key') return matchOf(isSameName(argumentOf(element), client.key));
    if (!looksLikeAddress(word)) return ofAcls.get(canonicalName(word)) ?? 'maybe';
    const { address } = client;
    const network = attempt(parseConfNetwork, word);
    if (address === undefined || network instanceof Invalid) return 'maybe';
    return matchOf(inNetwork(address, network));
  };

  for (const [name, { statement }] of acls) if (statement) ofAcls.set(name, admits(statement));
  return admits;
}

function matchOf(holds: boolean): AclMatch {
  return holds ? 'yes' : 'no';
}
