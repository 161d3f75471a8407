// Tells what a file is, by its name and by how it starts.
import type { SourceFile } from '../../base/file';
import { isPrivateKey } from './context';
import { isRaw } from './zone-file';

export type FileKind = 'zone' | 'conf' | 'cfg' | 'octodns' | 'octodns-config' | 'project' | 'key' | 'binary';

const SPACE_OR_COMMENT = /\s+|(?:#|\/\/).*|\/\*[^]*?\*\//y;
/** A keyword and its arguments, up to a block. In a zone file a brace comes only after a quote or a `$`. */
const CONF_START = /^(?:include\s*"|[a-z][\w-]*(?:\s*"[^"\n]*"|\s+[\w./-]+){0,3}\s*(?:\{|\/[/*]|#))/i;

export function fileKind(file: SourceFile, name: string): FileKind {
  const { text } = file;
  if (isPrivateKey(file)) return 'key';
  if (text.slice(0, 1000).includes('\0') && !isRaw(file)) return 'binary';
  if (/\.ya?ml$/i.test(name)) {
    if (isOctodnsConfig(text)) return 'octodns-config';
    return isProject(text) ? 'project' : 'octodns';
  }
  if (CONF_START.test(firstWords(text))) return 'conf';
  if (/\.cfg$/i.test(name)) return 'cfg';
  return /\.conf$/i.test(name) && !hasSoa(file) ? 'conf' : 'zone';
}

/** An octoDNS zone may have a host called "zones", but that has a type. */
export function isProject(yaml: string): boolean {
  return /^zones:/m.test(yaml) && !/^[\s-]+type:/m.test(yaml) && !isOctodnsConfig(yaml);
}

function isOctodnsConfig(yaml: string): boolean {
  return /^providers:/m.test(yaml) && /\bclass:/.test(yaml);
}

export function hasSoa({ text }: SourceFile): boolean {
  return /^[^\s;]*[ \t]+(?:(?:\d\w*|IN)[ \t]+){0,2}SOA[\s(]/im.test(text);
}

function firstWords(text: string): string {
  let start = 0;
  for (SPACE_OR_COMMENT.lastIndex = 0; SPACE_OR_COMMENT.test(text);) start = SPACE_OR_COMMENT.lastIndex;
  return text.slice(start, start + 500);
}
