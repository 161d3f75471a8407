// What must hold after each step of the model test. It knows the promises of docs/reference/deploy.md, and none of the product's code.
import { isOpen, recordsOf } from './project';

const textOf = ({ name, type, value }) => `${name} ${type} ${value}`;
const textsOf = (copy) => (copy?.records ?? []).map(textOf);
export const contentOf = (copy) =>
  copy?.records
    .map((record) => `${textOf(record)} ${record.ttl}`)
    .sort()
    .join('\n');

function demand(holds, key, complaint) {
  if (!holds) throw new Error(`${key}: ${complaint}`);
}

/** The plan's entries for a copy, which may be on its way into a view or out of one. */
function entriesFor(plan, key) {
  const [view, domain] = key.split(' ');
  return plan.domains.filter((entry) => entry.domain === domain && (entry.view ?? view) === view);
}

export class Oracle {
  /** By `VIEW DOMAIN`, as are the rest. */
  served;
  serials = new Map();
  /** The records of acknowledged updates. */
  owed = new Map();
  /** Records that may stay or go: nobody can tell whose they are, or their update was not answered. */
  tolerated = new Map();

  constructor(served) {
    this.served = served;
    for (const key of served.keys()) {
      this.owed.set(key, new Set());
      this.tolerated.set(key, new Set());
    }
  }

  /** After every step. */
  see(served) {
    for (const [key, copy] of served) {
      const texts = textsOf(copy);
      for (const text of this.owed.get(key))
        demand(texts.includes(text), key, `the acknowledged update ${text} is gone`);
      const last = this.serials.get(key);
      if (copy && last) {
        demand(copy.serial >= last.serial, key, `the serial fell from ${last.serial} to ${copy.serial}`);
        const isNews = contentOf(copy) !== contentOf(last);
        demand(!isNews || copy.serial > last.serial, key, `the records changed under serial ${copy.serial}`);
      }
    }
    for (const [key, copy] of served) if (copy) this.serials.set(key, copy);
    this.served = served;
  }

  expectUnchanged(served) {
    for (const [key, copy] of served) {
      const before = this.served.get(key);
      demand(
        contentOf(copy) === contentOf(before),
        key,
        `served\n${contentOf(before)}\nand then\n${contentOf(copy)}`,
      );
      demand(copy?.isSigned === before?.isSigned, key, 'its signing changed');
    }
  }

  /** An update shows in each view that shares the zone, so the server is asked where it went. */
  updated(served, { added, removed, isAcknowledged }) {
    for (const [key, copy] of served) {
      const texts = textsOf(copy);
      for (const text of removed.map(textOf))
        if (!(isAcknowledged && texts.includes(text)) && this.owed.get(key).delete(text) && !isAcknowledged)
          this.tolerated.get(key).add(text);
      for (const text of added.map(textOf)) {
        if (!isAcknowledged) this.tolerated.get(key).add(text);
        else if (texts.includes(text)) this.owed.get(key).add(text);
      }
    }
  }

  /** The folder was the only record of who wrote what, and of the serials of zones that are not served. */
  forget() {
    for (const [key, copy] of this.served) {
      if (!copy) this.serials.delete(key);
      for (const record of copy?.records ?? [])
        if (isOpen(record.name)) this.tolerated.get(key).add(textOf(record));
    }
  }

  /** Lets go of the updates that a deploy of this plan may drop, its risks being allowed. */
  release(project, plan, reseeded) {
    for (const [key, owed] of this.owed) {
      const domain = key.split(' ')[1];
      const zone = project.zones[domain];
      const risks = entriesFor(plan, key).flatMap((entry) => entry.risks);
      const isOverwritten = (text) =>
        risks.includes('foreign-change') &&
        plan.domains.some(({ records }) => records.some(({ name }) => text.startsWith(`${name} `)));
      const dropsAll =
        !zone.isListed || !zone.isDynamic || reseeded === domain || risks.includes('domain-removed');
      for (const text of owed) {
        if (!dropsAll && !isOverwritten(text)) continue;
        owed.delete(text);
        this.tolerated.get(key).add(text);
      }
    }
  }

  /** `unknown` are the domains whose records the deploy said that it could not list. */
  expectPlanned(served, plan, unknown) {
    for (const [key, copy] of served) {
      const texts = textsOf(copy);
      const entries = entriesFor(plan, key);
      if (!copy && entries.some(({ change }) => change === 'removed')) continue;
      if (unknown.includes(key.split(' ')[1])) continue;
      const listed = entries
        .flatMap(({ records }) => records)
        .flatMap(({ name, type, before, after }) =>
          (before?.values ?? [])
            .filter((value) => !after?.values.includes(value))
            .map((value) => textOf({ name, type, value })),
        );
      for (const text of textsOf(this.served.get(key)))
        demand(texts.includes(text) || listed.includes(text), key, `${text} went, and was not in the plan`);
    }
  }

  expectProject(served, project, reseeded) {
    for (const [key, copy] of served) {
      const domain = key.split(' ')[1];
      const zone = project.zones[domain];
      demand(Boolean(copy) === zone.isListed, key, copy ? 'is still served' : 'is not served');
      if (!copy) continue;
      demand(
        zone.isSigned ? copy.isSigned : !copy.hasKeys,
        key,
        `is ${zone.isSigned ? 'not' : 'still'} signed`,
      );
      const wanted = recordsOf(domain, zone);
      const others = copy.records.filter((record) => !wanted.map(textOf).includes(textOf(record)));
      const isShared = zone.isDynamic && reseeded !== domain;
      for (const other of others) {
        const text = textOf(other);
        const isForeign = this.owed.get(key).has(text) || this.tolerated.get(key).has(text);
        const isInTheWay = other.type !== 'TXT' && wanted.some(isSetOf(other));
        demand(isShared && isForeign && !isInTheWay, key, `serves ${text}, which is not the project's`);
      }
      for (const record of wanted) {
        const found = copy.records.find((other) => textOf(other) === textOf(record));
        demand(found, key, `lacks ${textOf(record)}`);
        // Another writer's value gives its TTL to the set, and the TTL outlasts the value.
        const mayDiffer = isShared && record.type === 'TXT' && isOpen(record.name);
        demand(found.ttl === record.ttl || mayDiffer, key, `${textOf(record)} has the TTL ${found.ttl}`);
      }
      // What a finished deploy has dropped must not come back.
      const tolerated = this.tolerated.get(key);
      for (const text of tolerated) if (!others.map(textOf).includes(text)) tolerated.delete(text);
    }
  }
}

export const isSetOf = (record) => (other) => other.name === record.name && other.type === record.type;
