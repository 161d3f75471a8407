import type { Diagnostic } from '../../base/diagnostics/problem';
import { closest, quote, series } from '../../base/diagnostics/wording';
import { EnvironmentError } from '../../base/errors';
import type { Source } from '../../base/source';
import { parseAddress, parseNetwork, type Network } from '../../dns/address';
import { withAncestors, withoutFinalDot, type Name } from '../../dns/name';
import { isReverseName, reverseName } from '../../dns/reverse';
import { parseAbsoluteName } from '../../dns/typed-name';
import { TYPE_NAMES, typeNamed } from '../../dns/types/table';
import { print } from '../../host/stdout';
import { explainAddress } from '../../inspect/explain/address';
import type { Explanation, ViewExplanation } from '../../inspect/explain/explanation';
import { explainName } from '../../inspect/explain/name';
import { explainNetwork } from '../../inspect/explain/network';
import { pointerName } from '../../inspect/explain/resolve';
import { compile, type CompileOptions } from '../../pipeline/compile';
import type { Namespace } from '../../pipeline/model/namespace';
import { TARGETS } from '../../servers/targets';
import { command } from '../common/command';
import { asArgument, choice, PROJECT_FLAGS, single } from '../common/flags';
import { onDisk } from '../common/progress';
import { projectConfigs, viewNamed } from '../common/project';
import { complain, conclude, EXIT, printLines } from '../common/report';
import { painterFor } from '../common/terminal';
import { explanationJson } from './json';
import { explanationsText } from './text';

export type ExplainQuestion = { readonly address: string } | { readonly network: Network } | NameQuestion;

type NameQuestion =
  { readonly pointerOf: string } | { readonly name: Name; readonly type: string | undefined };

export interface ExplainResult {
  /** If there are errors, the explanations cover only what could be built. */
  readonly errors: readonly Diagnostic[];
  /** One for each view that was asked about. None if errors may be why the name is in no zone. */
  readonly explanations: readonly ViewExplanation[];
  /** Set if the name is outside the project. */
  readonly outside?: { readonly name: string; readonly hint: string };
}

/** No top-level domain is a number, so digits and dots are an address, or a mistyped one. */
const MEANT_AS_ADDRESS = /^[\d./]+$|^[\da-f]*:[\da-f]*:/i;

export function readQuestion(subject: string, typeText: string | undefined): ExplainQuestion {
  const type = typeText === undefined ? undefined : readType(typeText);
  if (subject === '.' || !MEANT_AS_ADDRESS.test(subject))
    return { name: asArgument(parseAbsoluteName)(subject), type };
  if (subject.includes('/')) {
    if (type === undefined) return { network: asArgument(parseNetwork)(subject) };
    throw new EnvironmentError(`a network has no ${type} records`, 'leave the type out');
  }
  const address = asArgument(parseAddress)(subject);
  if (type === undefined) return { address };
  if (type === 'PTR') return { pointerOf: address };
  throw new EnvironmentError(
    `an address has no ${type} records`,
    'leave the type out to see what leads to it, or ask for PTR',
  );
}

function readType(text: string): string | undefined {
  const type = typeNamed(text);
  if (type || text.toUpperCase() === 'ANY') return type?.name;
  const meant = closest(text, TYPE_NAMES);
  throw new EnvironmentError(
    `${quote(text)} is not a record type that a zone can hold`,
    meant ? `did you mean ${meant}?` : 'write the name first, and then a type such as A or MX',
  );
}

/** Without a `view`, it asks every view. */
export function explain(
  source: Source,
  options: CompileOptions,
  question: ExplainQuestion,
  view?: string,
): ExplainResult {
  const { namespaces, server, collector } = compile(source, options, TARGETS);
  const errors = collector.hasErrors() ? collector.list().filter(({ severity }) => severity === 'error') : [];
  const asked = namespaces.filter((namespace) => view === undefined || namespace.view === view);
  if (view !== undefined && errors.length === 0) viewNamed(server.views, view);
  const explanations = asked.map((namespace) => ({
    view: namespace.view,
    explanation: answer(namespace, question),
  }));
  if ('address' in question || 'network' in question) return { errors, explanations };
  if (asked.some((namespace) => namespace.zoneOf(nameAsked(namespace, question))))
    return { errors, explanations };
  if (errors.length > 0) return { errors, explanations: [] };
  const name = 'name' in question ? question.name : reverseName(question.pointerOf);
  return {
    errors,
    explanations,
    outside: { name: withoutFinalDot(name), hint: hintForOutsideName(name, namespaces) },
  };
}

function answer(namespace: Namespace, question: ExplainQuestion): Explanation {
  if ('address' in question) return explainAddress(namespace, question.address);
  if ('network' in question) return explainNetwork(namespace, question.network);
  return explainName(namespace, nameAsked(namespace, question), 'type' in question ? question.type : 'PTR');
}

function nameAsked(namespace: Namespace, question: NameQuestion): Name {
  return 'name' in question ? question.name : pointerName(namespace, question.pointerOf);
}

function hintForOutsideName(name: Name, namespaces: readonly Namespace[]): string {
  const views = namespaces.flatMap((namespace) => (namespace.zoneOf(name) ? (namespace.view ?? []) : []));
  if (views.length > 0) return `ask for it with --view ${series(views, 'or')}`;
  if (isReverseName(name)) return 'a zone that lists its network under reverse would give it one';
  const zones = namespaces.flatMap((namespace) => namespace.zones);
  const domains = [...new Set(zones.map(({ domain }) => withoutFinalDot(domain)))];
  const meant = withAncestors(name)
    .map((above) => closest(withoutFinalDot(above), domains))
    .find((domain) => domain !== undefined);
  return meant === undefined
    ? `write the whole name, with its domain; the project has ${series(domains, 'and', 3)}`
    : `did you mean a name in ${meant}?`;
}

export const explainCommand = command({
  usage: 'explain <name> [type]',
  summary: 'Show where an answer comes from, all that leads to an address, or what is free in a network',
  flags: {
    name: { type: 'string', demandOption: true, describe: 'A whole domain name, an IP address or a network' },
    type: { type: 'string', describe: 'A record type; by default, every set at the name' },
    ...PROJECT_FLAGS,
    view: single('view', 'Answer as this view does; by default, as each does', String),
    format: choice('format', 'How to print the explanation', ['text', 'json']),
    verbose: { type: 'boolean', alias: 'v', describe: 'Cut no list or value short' },
  } as const,
  examples: {
    '$0 explain www.example.com A': 'The answer, and the lines that made it',
    '$0 explain example.com': 'Every record at a name',
    '$0 explain 192.0.2.10': 'What breaks if this machine goes',
    '$0 explain 192.0.2.0/24': 'The addresses in use, and the first free ones',
  },
  async run(flags) {
    const question = readQuestion(flags.name, flags.type);
    const { errors, explanations, outside } = await onDisk((disk) =>
      explain(disk, { configs: projectConfigs(disk, flags.config) }, question, flags.view),
    );
    const ok = errors.length === 0 && !outside;
    if (errors.length > 0) conclude({ ok, diagnostics: errors });

    if (flags.format === 'json') {
      print(explanationJson(ok, explanations, flags.view !== undefined));
    } else if (explanations.length > 0 && !outside) {
      const layout = { paint: painterFor(process.stdout), verbose: flags.verbose ?? false };
      print(`${explanationsText(explanations, layout).join('\n')}\n`);
    }
    if (outside)
      complain(`${outside.name} is in no domain of the ${flags.view ? 'view' : 'project'}`, outside.hint);
    else if (explanations.length > 0 && !ok)
      printLines(['The project has errors, so this explanation may be incomplete.'], process.stderr);
    process.exitCode = ok ? EXIT.success : EXIT.input;
  },
});
