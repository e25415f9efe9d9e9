/** `npm start`. The service runs in this very process, so that no parent sits idle or swallows a signal. */
require('./set-up').setUp({ forDevelopment: false });

process.argv.splice(2, 0, 'serve');
require('../dist/apps/cli/src/main.js');
