// What older servers put after an address, and a project cannot have.
import { describePlace } from '../../base/file';
import { keywordOf, type ConfPart, type ConfStatement } from '../../syntax/named-conf/syntax';
import type { Reading } from './reading';

const SOURCE_OPTION = /^(?:notify|parental|transfer)-source(?:-v6)?$/;

/** The statement without any `dscp N`, and without `port 53` as the port to send from. */
export function withoutOutdated(statement: ConfStatement, reading: Reading): ConfStatement {
  const keyword = keywordOf(statement);
  const parts: ConfPart[] = [];
  for (const part of statement.parts) {
    const pair = parts.length > 1 ? `${bareText(parts.at(-1))} ${bareText(part)}` : '';
    if (/^dscp \d+$/.test(pair)) {
      parts.pop();
      reading.note('left out dscp, which BIND 9.18 ignores', describePlace(part));
    } else if (pair === 'port 53' && SOURCE_OPTION.test(keyword)) {
      parts.pop();
      reading.report({
        rule: 'left-out',
        at: part,
        message: `BIND 9.18 refuses port 53 in ${keyword} while it listens there, so the port is left out`,
        hint: 'named will send from any port; see that firewalls let that through',
      });
    } else if (part.kind === 'block') {
      parts.push({ ...part, statements: part.statements.map((inner) => withoutOutdated(inner, reading)) });
    } else {
      parts.push(part);
    }
  }
  return { ...statement, parts };
}

function bareText(part: ConfPart | undefined): string {
  return part?.kind === 'word' ? part.text.toLowerCase() : '';
}
