import { SourceFile } from '../../../src/base/file';
import { Reader } from '../../../src/pipeline/entries/reader';
import { readStatement, statementOf } from '../../../src/pipeline/sections/named';
import { pairsOf } from '../../../src/syntax/tree';
import { parseYaml } from '../../../src/syntax/yaml/read';

export function statementsOf(yaml: string) {
  const report = ({ message }) => {
    throw new Error(message);
  };
  const reader = new Reader('', report);
  return [...pairsOf(parseYaml(new SourceFile('f.yaml', yaml), report))].map((pair) =>
    statementOf(readStatement(pair, reader), { get: ({ parsed }) => parsed, report }),
  );
}

export const SERVER = `
acl office: [10/8, "!lab"]
acl lab: 10.9/16
options:
  directory: /
  pid-file: none
  version: not; told
  server-id: hostname
  listen-on port 5300: 127.0.0.1
  allow-recursion: [localhost, [office, key k]]
  also-notify: 192.0.2.1 key k
  rrset-order: name a.example order cyclic
  dual-stack-servers: [a.example, 192.0.2.1]
logging:
  channel main: {file: /var/log/named log versions 3 size 5m, print-time: yes}
  channel quiet: ["null"]
  category default: main
controls:
  - inet 127.0.0.1 allow { lab; } keys: [k]
server 192.0.2.1: {keys: k}
http h: {endpoints: /query}
zone "corp.example": {type: forward, forwarders: [192.0.2.1 port 5353]}
zone other.example: {type: secondary, file: other.db, primaries: 192.0.2.1}
`;
