import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

export default defineConfig(
  globalIgnores(['dist', '.generated', '.servers', 'out', 'coverage']),
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/consistent-type-assertions': ['error', { assertionStyle: 'never' }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      // Few runs need these packages, so they are required where they are used, out of start-up.
      '@typescript-eslint/no-require-imports': [
        'error',
        {
          allow: [
            '^tr46$',
            '^csv-parse/sync$',
            '^node:(crypto|module|v8)$',
            '^handlebars$',
            '^./build$',
            '^#error-lister$',
          ],
        },
      ],
      'no-console': 'error',
      'no-restricted-syntax': [
        'error',
        {
          selector: 'MemberExpression[object.property.name="stdout"][property.name="write"]',
          message: 'Use print of host/stdout.ts, which notices a short write.',
        },
      ],
      // Options given here replace the strict preset's, and the rule's own defaults allow all of these.
      '@typescript-eslint/restrict-template-expressions': [
        'error',
        { allowNumber: true, allowAny: false, allowBoolean: false, allowNullish: false, allowRegExp: false },
      ],
    },
  },
  { files: ['src/host/stdout.ts'], rules: { 'no-restricted-syntax': 'off' } },
  {
    // The import check sees modules, not names, and node:net has both sockets and address parsers.
    files: ['src/**/*.ts'],
    ignores: ['src/host/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        { name: 'node:net', allowImportNames: ['isIP', 'isIPv4', 'isIPv6', 'SocketAddress'] },
      ],
    },
  },
  {
    files: ['**/*.ts'],
    ignores: ['src/**'],
    extends: [typescript.configs.recommended],
    languageOptions: { globals: globals.jest },
  },
);
