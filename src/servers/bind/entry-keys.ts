// Which keys a zone's options have named keep for its DS.
import { optionOf, signingOf, type ZoneOptions } from '../../pipeline/model/options';
import { ALGORITHMS } from '../../dns/types/dnssec-kinds';
import {
  argumentOf,
  bodyOf,
  keywordOf,
  optionNamed,
  wordOf,
  type ConfStatement,
} from '../../syntax/named-conf/syntax';

const DEFAULT_KEYS = ['csk 13'];
const DEFAULT_RSA_BITS = '2048';

/** named retires a key unless the policy has one of its role, algorithm and size, whatever the timings are. */
export function entryKeysOf(options: ZoneOptions): string[] {
  const signing = signingOf(options);
  if (!signing) return [];
  const folder = optionOf(options, 'key-directory');
  const clause = signing.definition && optionNamed(bodyOf(signing.definition), 'keys');
  const listed = clause ? bodyOf(clause).filter((key) => keywordOf(key) !== 'zsk') : [];
  const usual = signing.policy === undefined ? ['by hand'] : DEFAULT_KEYS;
  return (listed.length > 0 ? listed.map(kindOf) : usual).map(
    (kind) => `${kind} in ${folder ? argumentOf(folder) : ''}`,
  );
}

function kindOf(key: ConfStatement): string {
  const words = key.parts.map((_, index) => wordOf(key, index)?.toUpperCase());
  const [algorithm = '', bits = DEFAULT_RSA_BITS] = words.slice(words.indexOf('ALGORITHM') + 1);
  return `${keywordOf(key)} ${ALGORITHMS[algorithm] ?? algorithm}${bits === DEFAULT_RSA_BITS ? '' : ` ${bits}`}`;
}
