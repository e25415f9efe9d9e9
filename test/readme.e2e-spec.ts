import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describeWith, PROJECT_ROOT, startService } from './support';

const readme = readFileSync(join(PROJECT_ROOT, 'README.md'), 'utf8');
const blocks = (language) =>
  [...readme.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs'))].map(([, text]) => text!);

describeWith('curl', 'the quick start', () => {
  it('raises the alert that the README shows, when it is pasted into a shell', async () => {
    const service = await startService();
    const commands = blocks('sh').find((block) => block.startsWith('curl'))!;
    const answers = [];
    for (const command of commands.replaceAll('localhost:3000', new URL(service.url).host).split('\n\n')) {
      answers.push(JSON.parse((await promisify(execFile)('sh', ['-c', command])).stdout));
    }
    const alert = JSON.parse(blocks('json')[0]!);
    expect(answers).toMatchObject([{ warnings: [] }, { alerts: [alert] }, { items: [alert] }]);
  });
});
