// explain and a real named get the same questions. NOZONE_SEED and NOZONE_RUNS search further.
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { memorySource } from '../../../src/base/source';
import { build } from '../../../src/index';
import { explainName } from '../../../src/inspect/explain/name';
import { compile } from '../../../src/pipeline/compile';
import { TARGETS } from '../../../src/servers/targets';
import { describeWithBind } from '../../support/bind';
import { startNamed } from '../../support/named';
import { BASE, NOW } from '../../support/project';
import { scratch, writeFiles } from '../../support/scratch';
import { isAtLeast } from '../../support/versions';

const seed = Number(process.env.NOZONE_SEED ?? 4592);
const numRuns = Number(process.env.NOZONE_RUNS ?? 150);

const LONG = `${'x'.repeat(60)}.`.repeat(3);
const TYPES = ['A', 'AAAA', 'TXT', 'MX', 'CNAME', 'DNAME', 'NS', 'DS'];

// Names come from few labels, so that wildcards, cuts and aliases meet. TOP stands for a project's own suffix.
const pick = (...values) => fc.constantFrom(...values);
const path = (label, maxLength) =>
  fc.array(label, { minLength: 1, maxLength }).map((labels) => labels.join('.'));
const plain = path(pick('a', 'b', 'c'), 2);
/** A wildcard that has only names below it gives NODATA (RFC 4592, 2.2.1), where BIND 9.20 says NXDOMAIN. */
const belowWildcard = isAtLeast('bind', '9.20') ? 'a.c' : 'a.*';
const owner = fc.oneof(plain, plain, pick('*', '*.a', '*.b', belowWildcard, 'a.b.c'));
const domain = pick('one.TOP.', 'one.TOP.', 'two.TOP.', 'c.one.TOP.');
const target = fc.oneof(
  { weight: 5, arbitrary: fc.tuple(plain, domain).map((parts) => parts.join('.')) },
  { weight: 1, arbitrary: fc.oneof(domain, pick('far.example.net.')) },
);
const sets = fc.oneof(
  pick({ TXT: ['one', 'two'] }, { TXT: 'text', MX: '5 mx.example.net.', ttl: '5M' }),
  target.map((name) => ({ CNAME: name })),
  target.map((name) => ({ CNAME: name })),
  fc.oneof(target, pick(`${LONG}example.net.`)).map((name) => ({ DNAME: name })),
  pick(
    { NS: 'ns.example.net.' },
    { NS: 'ns.example.net.', DS: `1 13 2 ${'12'.repeat(32)}` },
    { A: '192.0.2.7' },
  ),
);
const records = fc.dictionary(owner, sets, { minKeys: 1, maxKeys: 3, noNullPrototype: true });
const question = fc.tuple(
  fc.oneof(
    target,
    fc.tuple(path(pick('a', 'b', 'c', 'z', '*', 'y'.repeat(60)), 3), domain).map((parts) => parts.join('.')),
  ),
  pick(...TYPES),
);
const world = fc.record({
  one: records,
  two: records,
  child: fc.option(fc.record({ domains: pick('c.one.TOP', 'a.b.one.TOP'), delegate: fc.boolean() }), {
    freq: 2,
  }),
  questions: fc.array(question, { minLength: 40, maxLength: 40 }),
});

function zonesOf({ one, two, child }) {
  return {
    'one-TOP': { inherits: 'base', domains: 'one.TOP', records: one },
    'two-TOP': { inherits: 'base', domains: 'two.TOP', records: two },
    ...(child && { 'child-TOP': { inherits: 'base', wildcard: 'web', ...child } }),
  };
}

/** The worlds that pass validation, as one project. */
function generate() {
  const files = { 'base.yaml': BASE };
  const questions = [];
  for (const [index, sample] of fc.sample(world, { seed, numRuns }).entries()) {
    const own = (value) => JSON.stringify(value).replaceAll('TOP', `w${index}.example`);
    const text = own({ zones: zonesOf(sample) });
    if (!build({ files: { 'base.yaml': BASE, 'main.yaml': text }, now: NOW }).ok) continue;
    files[`${index}.yaml`] = text;
    const written = Object.keys(sample.one).map((name) => [`${name}.one.TOP.`, 'A']);
    questions.push(
      ...JSON.parse(own([...sample.questions, ...written, ['c.one.TOP.', 'DS'], ['a.b.one.TOP.', 'DS']])),
    );
  }
  return { files, questions };
}

const lineOf = ({ owner, name = owner, ttl, type, data }) => `${name} ${ttl} ${type} ${data}`;

/** What a reply says about the name that was asked for, whatever it adds about an alias's target. */
function readReply([name, type], { status, authoritative, answers, authority }) {
  const alias = answers.find((record) => record.owner === name && record.type === 'CNAME');
  if (answers[0]?.type === 'DNAME' && answers[0].owner !== name)
    return { status: alias ? 'ANSWER' : status, records: [answers[0]], next: alias?.data };
  if (alias) return { status: 'ANSWER', records: [alias], next: type === 'CNAME' ? undefined : alias.data };
  if (status !== 'NOERROR') return { status: status === 'REFUSED' ? 'OUTSIDE' : status, records: [] };
  if (!authoritative) return { status: 'REFERRAL', records: authority };
  return { status: answers.length > 0 ? 'ANSWER' : 'NODATA', records: answers };
}

/** Without recursion named follows no alias out of a zone, so this asks on, as a resolver would. */
async function resolveAll(named, questions) {
  const chains = questions.map(([name, type]) => ({ type, names: [name], records: [], status: '' }));
  for (let open = chains; open.length > 0; open = open.filter(({ status }) => status === '')) {
    const asked = open.map(({ names, type }) => [names.at(-1), type]);
    for (const [index, reply] of (await named.askAll(asked)).entries()) {
      const chain = open[index];
      const { status, records, next } = readReply(asked[index], reply);
      chain.records.push(records.map(lineOf).sort());
      if (next === undefined || chain.type === 'CNAME') chain.status = status;
      else if (chain.names.includes(next) || chain.names.length > 16) chain.status = 'SERVFAIL';
      else chain.names.push(next);
    }
  }
  return chains;
}

describeWithBind('explain and named', () => {
  test('agree about generated zones', async () => {
    const { files, questions } = generate();
    const folder = scratch();
    const result = build({ files, now: NOW, confdir: folder, datadir: folder });
    expect(result.ok).toBe(true);
    writeFiles(folder, result.files);
    const named = await startNamed(`include "${join(folder, 'nozone.conf')}";`);
    let chains;
    try {
      chains = await resolveAll(named, questions);
    } finally {
      await named.stop();
    }

    const [namespace] = compile(memorySource(Object.entries(files)), { configs: ['.'] }, TARGETS).namespaces;
    const met = new Set();
    for (const [index, [name, type]] of questions.entries()) {
      const { status, steps } = explainName(namespace, name, type);
      const asked = status === 'SERVFAIL' ? steps.slice(0, -1) : steps;
      const records = asked.map((step) => step.records.map(lineOf).sort());
      expect({ type, names: asked.map((step) => step.name), records, status }).toEqual(chains[index]);
      for (const step of steps) met.add(step.outcome).add(step.wildcard && `wildcard ${step.outcome}`);
      if (type === 'DS') met.add(`DS ${status}`);
    }
    // Agreeing only that nothing exists would prove little.
    const outcomes = 'answer alias dname delegated no-data empty-non-terminal no-name outside loop too-long';
    const special = ['wildcard answer', 'wildcard alias', 'wildcard no-data', 'DS ANSWER', 'DS REFERRAL'];
    expect([...met]).toEqual(expect.arrayContaining([...outcomes.split(' '), ...special]));
  }, 120_000);
});
