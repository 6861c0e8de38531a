import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Imports point one way: each layer names the layers that it must not import. */
function layer(files, ...above) {
  const patterns = [{ group: above, message: 'Imports point one way; see docs/architecture.md.' }];
  return {
    files,
    ignores: ['**/*.test.ts'],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
}

/** Each layer of the shared timers imports only from those in the rows before it. */
const SHARED_LAYERS = [['page'], ['membership'], ['interval', 'deadline']];

function sharedLayer(files, level, own) {
  const above = SHARED_LAYERS.slice(level)
    .flat()
    .filter((folder) => folder !== own);
  const outside = ['**/worker/*', '**/compat/**', '**/react/*', '**/shared.js'];
  return layer(files, ...outside, ...above.map((folder) => `**/${folder}/*`));
}

export default defineConfig(
  { ignores: ['**/dist', '**/.cache'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: { ...globals.browser, ...globals.node } } },
  {
    files: ['src/**/*.ts', 'worker/**/*.ts'],
    ignores: ['**/*.test.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      // Like the platform, the library passes on whatever was thrown, and calls functions detached.
      '@typescript-eslint/prefer-promise-reject-errors': 'off',
      '@typescript-eslint/unbound-method': 'off',
      'no-restricted-syntax': [
        'error',
        {
          selector: ':not(ExpressionStatement, ForStatement) > AssignmentExpression',
          message: 'An assignment is a statement of its own.',
        },
      ],
    },
  },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  layer(['worker/**'], '../src/*', '!../src/common'),
  layer(['src/common/**'], '../*'),
  layer(['src/host/**'], '../*', '!../common'),
  layer(['src/tasks/**'], '../*', '!../arguments.js', '!../host', 'comlink'),
  layer(['src/backends/**'], '../service/*', '../timers/*', '**/worker/*', '**/compat/**'),
  layer(['src/service/**'], '../timers/*', '**/worker/*', '**/compat/**'),
  layer(['src/{timers,globals,frames,react,debug}/**', 'src/*.ts'], '**/worker/*', '**/compat/**'),
  sharedLayer(['src/shared/*.ts'], 0),
  SHARED_LAYERS.flatMap((folders, level) =>
    folders.map((folder) => sharedLayer([`src/shared/${folder}/**`], level, folder)),
  ),
  layer(
    ['src/compat/**'],
    '**/backends/*',
    '**/service/*',
    '**/timers/*',
    '**/tasks/*',
    '**/worker/*',
  ),
);
