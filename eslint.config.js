import js from '@eslint/js'
import {defineConfig} from 'eslint/config'
import globals from 'globals'
import typescript from 'typescript-eslint'

export default defineConfig(
  {ignores: ['dist', '.cache']},
  js.configs.recommended,
  {languageOptions: {globals: globals.node}, rules: {eqeqeq: 'error', 'prefer-const': 'error'}},
  {files: ['test/**'], languageOptions: {globals: globals.mocha}},
  {
    files: ['src/**/*.ts'],
    ignores: ['src/wasm/assembly/**'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: {parserOptions: {projectService: true}},
  },
  {
    // AssemblyScript has its own type checker, which wants variables initialised; it compares with ==, and has 64-bit literals.
    files: ['src/wasm/assembly/**/*.ts'],
    extends: [typescript.configs.recommended],
    rules: {
      eqeqeq: 'off',
      'no-useless-assignment': 'off',
      'no-loss-of-precision': 'off',
      // A method must list all the parameters of the one that it implements.
      '@typescript-eslint/no-unused-vars': ['error', {argsIgnorePattern: '^_'}],
    },
  },
)
