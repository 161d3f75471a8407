// A range of 65,536 machines with its reverse zones, against the same machines typed out.
import { deepStrictEqual } from 'node:assert';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cpuSeconds, peakMegabytes, sideBySide } from './measure.mjs';

const MACHINES = 65_536;

const ZONE = `zones:
  site:
    domains: example.com
    dns: [ns1.example.net., ns2.example.net.]
    reverse: [10.1.0.0/17, 10.1.128.0/17]
`;

const FORMS = {
  generated: () => `    generate:
      nodes:
        for: {n: 0..${MACHINES - 1}}
        machines:
          node\${n:5}: 10.1.\${n/256}.\${n%256}
`,
  typed: () => {
    const line = (_, n) => `      node${String(n).padStart(5, '0')}: 10.1.${n >> 8}.${n & 255}\n`;
    return `    machines:\n${Array.from({ length: MACHINES }, line).join('')}`;
  },
};

const outputOf = ({ cwd }) =>
  readdirSync(join(cwd, 'out'))
    .filter((name) => name.endsWith('.data'))
    .map((name) => readFileSync(join(cwd, 'out', name), 'utf8'));

/** `render` gives the job that renders a folder. */
export function benchSeries(scratch, render) {
  const jobs = {};
  const megabytes = {};
  for (const [form, text] of Object.entries(FORMS)) {
    const cwd = join(scratch, form);
    mkdirSync(cwd);
    writeFileSync(join(cwd, 'nozone.yaml'), ZONE + text());
    const { command } = render(cwd);
    jobs[form] = { command: [...command, '--serial', '1'], cwd };
    megabytes[form] = Math.round(peakMegabytes(jobs[form]));
  }
  deepStrictEqual(outputOf(jobs.generated), outputOf(jobs.typed));
  const seconds = sideBySide(jobs, 3, cpuSeconds);
  const row = (form) => ({ 'CPU s': Number(seconds[form].toFixed(2)), MB: megabytes[form] });
  return {
    generated: { ...row('generated'), holds: seconds.generated <= seconds.typed },
    typed: row('typed'),
  };
}
