const swc = {
  jsc: {
    target: 'es2023',
    parser: { syntax: 'typescript', decorators: true },
    transform: { legacyDecorator: true, decoratorMetadata: true, useDefineForClassFields: false },
  },
  module: { type: 'commonjs' },
};

/** Packages published only as ES modules, which jest can load only once swc has turned them. */
const esModules = ['@marcbachmann/cel-js'];

module.exports = {
  roots: ['apps', 'libs', 'test'],
  testRegex: '\\.(spec|e2e-spec)\\.ts$',
  testTimeout: 60_000,
  transform: { '\\.[tj]s$': ['@swc/jest', swc] },
  transformIgnorePatterns: [`/node_modules/(?!(${esModules.join('|')})/)`, '<rootDir>/dist/'],
  moduleNameMapper: {
    '^@tocsin/(api|worker)$': '<rootDir>/apps/$1/src',
    '^@tocsin/(.+)$': '<rootDir>/libs/$1/src',
  },
};
