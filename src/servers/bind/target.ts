import type { Grammar } from '../../syntax/named-conf/grammar';
import type { DrivenTarget } from '../common/driver';
import { VERSIONS } from './changes';
import { checkBind } from './checks';
import { BIND_DRIVER } from './driver';
import { renderBind, TEMPLATES } from './files';
import { BIND_GRAMMAR } from './grammar';
import { readKeyStatements } from './keys';
import { BIND_OUTPUT } from './output';

export const BIND: DrivenTarget & { readonly grammar: Grammar } = {
  name: 'bind',
  title: 'BIND',
  versions: VERSIONS,
  templates: Object.values(TEMPLATES),
  grammar: BIND_GRAMMAR,
  usualFolder: '/var/lib/bind/nozone',
  readsCatalogs: true,
  check: checkBind,
  render: renderBind,
  readKeyFile: (file) => readKeyStatements(file, BIND.name),
  output: BIND_OUTPUT,
  driver: BIND_DRIVER,
};
