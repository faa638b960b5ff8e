import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import { importX } from 'eslint-plugin-import-x';
import tseslint from 'typescript-eslint';

/** The topics of src/, lowest first. Each may import only those before it, so they cannot form a cycle. */
const TOPICS = [
  'errors',
  'spi',
  'text',
  'image',
  'storage',
  'formats',
  'layout',
  'link',
  'sfdp',
  'database',
  'journal',
  'flash',
  'registers',
  'protection',
  'nor',
  'nor-features',
  'nor-array',
  'nand',
  'stack',
  'identify',
  'programmer',
  'serve',
  'jobs',
  'cli',
];
const DRIVERS = ['emulator', 'ft2232', 'ch341a', 'buspirate', 'serprog'];
const TERMINAL_PACKAGES = '^(commander|chalk|cli-progress)$';

/** Forbids static and dynamic imports whose path matches. */
function forbid(files, rules, ignores = []) {
  return {
    files,
    ignores,
    rules: {
      'no-restricted-imports': ['error', { patterns: rules.map(([regex, message]) => ({ regex, message })) }],
      'no-restricted-syntax': [
        'error',
        ...rules.map(([regex, message]) => ({
          selector: `ImportExpression[source.value=/${regex.replaceAll('/', '\\u002F')}/]`,
          message,
        })),
      ],
    },
  };
}

const noTerminal = [TERMINAL_PACKAGES, 'Only src/cli talks to the terminal.'];
const onlyTransportTypes = ['/src/(?!spi/|errors/)', 'Drivers import only the transport types and the errors.'];
const noOtherDriver = (own) => [
  `^\\.\\./(${DRIVERS.filter((name) => name !== own).join('|')})/`,
  'Drivers share only the adapters.',
];

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  {
    files: ['**/*.js'],
    languageOptions: {
      globals: {
        process: 'readonly',
        Buffer: 'readonly',
        URL: 'readonly',
        console: 'readonly',
        AbortController: 'readonly',
      },
    },
  },
  { files: ['{test,examples}/**/*.ts'], extends: [tseslint.configs.recommended] },
  {
    files: ['{bin,src,drivers,chips}/**/*.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { 'import-x': importX },
    settings: { 'import-x/resolver-next': [createTypeScriptImportResolver()], 'import-x/extensions': ['.ts'] },
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': 'off',
      '@typescript-eslint/no-meaningless-void-operator': 'off',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      'no-console': 'error',
    },
  },
  { ignores: ['chips/**'], rules: { 'max-lines': ['error', 350] } },
  {
    files: ['{src,drivers,chips}/**/*.ts'],
    ignores: ['src/cli/**'],
    rules: {
      'no-restricted-properties': [
        'error',
        ...['exit', 'exitCode', 'stdout', 'stderr'].map((property) => ({
          object: 'process',
          property,
          message: 'The library prints nothing and never exits.',
        })),
      ],
    },
  },
  forbid(['bin/**'], [['^(?!node:|\\.\\./src/cli/)', 'The executable imports only src/cli.']]),
  forbid(['chips/**'], [['^[^.]|/(src|drivers)/', 'Chip data imports nothing.']]),
  forbid(['src/index.ts'], [noTerminal, ['/cli/', 'The library does not import the command line.']]),
  forbid(['drivers/**'], [noTerminal, onlyTransportTypes, ['/chips/', 'Drivers know no chips.']]),
  DRIVERS.map((name) =>
    forbid(
      [`drivers/${name}/**`],
      [
        noTerminal,
        onlyTransportTypes,
        noOtherDriver(name),
        ...(name === 'emulator' ? [] : [['/chips/', 'Drivers know no chips.']]),
      ],
    ),
  ),
  TOPICS.slice(0, -1).map((topic, index) =>
    forbid(
      [`src/${topic}/**`],
      [
        noTerminal,
        ['/drivers/', 'The library is handed its drivers.'],
        [
          `^(\\.\\./)+(?!(\\.\\.|chips|${TOPICS.slice(0, index + 1).join('|')})/)[^/]+(/|\\.js$)`,
          `src/${topic} imports only the topics below it.`,
        ],
      ],
    ),
  ),
);
