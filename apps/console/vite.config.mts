import { defineConfig } from 'vite';

export default defineConfig({
  root: import.meta.dirname,
  // Relative addresses let a proxy serve Tocsin under any path.
  base: './',
  logLevel: 'warn',
  build: {
    outDir: '../../dist/console',
    emptyOutDir: true,
    // The content security policy allows no data: addresses.
    assetsInlineLimit: 0,
    cssTarget: ['chrome123', 'firefox120', 'safari17.5'],
    chunkSizeWarningLimit: 700,
    license: { fileName: 'licenses.md' },
    reportCompressedSize: false,
    // Libraries mark themselves "use client", which means nothing in a page with no server side.
    rolldownOptions: { checks: { moduleLevelDirective: false } },
  },
});
