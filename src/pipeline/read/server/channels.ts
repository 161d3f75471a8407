import { optionNamed } from '../../../syntax/named-conf/outer-options';
import { placeOf } from '../../../syntax/named-conf/phrase';
import { bodyOf, keywordOf, type ConfPart, type ConfStatement } from '../../../syntax/named-conf/syntax';

const CHANNEL_LISTS = ['controls', 'statistics-channels'];
const LISTS = ['allow', 'keys'];

/** `inet ADDRESS: {allow: …, keys: …}` looks like a block, but named wants its settings in a row. */
export function withChannels(statement: ConfStatement): ConfStatement {
  if (!CHANNEL_LISTS.includes(keywordOf(statement))) return statement;
  const parts = statement.parts.map((part) =>
    part.kind === 'block' ? { ...part, statements: part.statements.map(inRow) } : part,
  );
  return { ...statement, parts };
}

/** The keys of a mapping are sorted, and that is named's order too. */
function inRow(channel: ConfStatement): ConfStatement {
  const settings = bodyOf(channel);
  if (keywordOf(channel) !== 'inet' || !optionNamed(settings, 'allow')) return channel;
  return { ...channel, parts: [...channel.parts.slice(0, -1), ...settings.flatMap(partsOf)] };
}

function partsOf(setting: ConfStatement): readonly ConfPart[] {
  const [keyword, ...value] = setting.parts;
  if (!keyword || !LISTS.includes(keywordOf(setting)) || value[0]?.kind === 'block') return setting.parts;
  return [keyword, { ...placeOf(setting), kind: 'block', statements: [{ ...setting, parts: value }] }];
}
