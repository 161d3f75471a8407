import { print } from '../host/stdout';
import { command } from './common/command';

export const schemaCommand = command({
  usage: 'schema',
  summary: 'Print the JSON Schema of a project file, for editors',
  flags: {},
  examples: { '$0 schema > nozone.schema.json': "Renew the editor's copy" },
  run() {
    print(NOZONE_SCHEMA);
  },
});
