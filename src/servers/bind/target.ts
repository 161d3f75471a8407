// BIND 9.18.
import type { DrivenTarget } from '../common/driver';
import { checkBind } from './checks';
import { BIND_DRIVER } from './driver';
import { renderBind, TEMPLATES } from './files';
import { readKeyStatements } from './keys';
import { BIND_OUTPUT } from './output';

export const BIND: DrivenTarget = {
  name: 'bind',
  title: 'BIND',
  templates: Object.values(TEMPLATES),
  readsCatalogs: true,
  check: checkBind,
  render: renderBind,
  readKeyFile: (file) => readKeyStatements(file, BIND.name),
  output: BIND_OUTPUT,
  driver: BIND_DRIVER,
};
