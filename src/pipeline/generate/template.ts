// Fills a block's keys and values in. Variables are looked up once, and what is left is run for each pass.
import { append } from '../../base/collections';
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import type { Pass, Place } from '../../base/file';
import { must } from '../../base/invariant';
import { LIMITS } from '../../base/limits';
import { lookalikeInValue } from '../../base/lookalikes';
import { pairsOf, requiredItemsOf, textLength, type Node, type Pair, type Scalar } from '../../syntax/tree';
import type { Scope } from '../entries/scope';
import type { Cell, Rows } from '../entries/rows';
import {
  formatNumber,
  isWholeNumber,
  operate,
  placeholdersOf,
  type Placeholder,
  type Sum,
} from '../entries/sums';
import { isBuiltIn } from '../entries/variables';
import { sum } from '../sections/section';
import { dashed, notText, withoutPrefixLength } from './values';

/** What a template needs to know of a variable of `for`. */
export interface LoopVariable {
  readonly key: Scalar;
  /** The length that its values count with, towards the limits. */
  readonly width: number;
  /** With the numbers of those that `where` keeps. */
  readonly table?: { readonly rows: Rows; readonly kept: readonly number[] };
}

/** `size` is how many values a pass makes of it. Running it throws `Invalid`, with a place. */
export interface BlockTemplate<T> {
  readonly size: number;
  readonly run: (pass: Pass) => T;
}

/** A variable, a column or a sum. */
interface Term {
  readonly width: number;
  readonly text: (pass: Pass) => string;
  /** The cell that it is, or the first that it is made from. */
  readonly cell?: ((pass: Pass) => Cell) | undefined;
  /** Set if it is a cell as it stands, and so may be empty or a list. */
  readonly isCell?: boolean;
  /** How many items the cell has, on average. */
  readonly items?: number;
}

/** A machine's addresses are the one thing that a cell is not taken word for word in. */
type Role = 'machine' | 'address' | 'other';

const ADDRESS_FIELDS = ['ipv4', 'ipv6'];
const NO_PASS: Pass = { block: '', bindings: [], leftOut: new Map() };

export class Templates {
  /** Whether a variable was unknown or wrong, which has been reported. */
  failed = false;

  constructor(
    private readonly scope: Scope,
    private readonly loops: readonly LoopVariable[] = [],
  ) {}

  /** For what stands under `for`, which sees only `vars`. */
  fixedText(scalar: Scalar): string {
    const { run } = this.text(scalar);
    return this.failed ? '' : run(NO_PASS).text;
  }

  /** Undefined in a pass that leaves it out. */
  entry({ key, value }: Pair, role: Role): BlockTemplate<Pair | undefined> {
    const [name, content] = [this.text(key), this.node(value, role)];
    const whole = key.file.place(key.start, value.end);
    return {
      size: name.size - 1 + content.size,
      run(pass) {
        const filled = content.run(pass);
        if (!filled) append(pass.leftOut, whole, pass);
        return filled && { key: name.run(pass), value: filled };
      },
    };
  }

  private node(node: Node, role: Role): BlockTemplate<Node | undefined> {
    if (node.kind === 'scalar') return this.scalar(node, role !== 'other');
    if (node.kind === 'list') return this.list(node, role);
    if (node.kind === 'mapping') return this.mapping(node, role);
    return { size: 1, run: () => node };
  }

  private list(node: Node, role: Role): BlockTemplate<Node | undefined> {
    const { file, start, end } = node;
    const parts = requiredItemsOf(node).map((item) => ({ item, ...this.node(item, role) }));
    return {
      size: sum(parts, ({ size }) => size),
      run(pass) {
        const items = parts.flatMap(({ item, run }) => {
          const filled = run(pass);
          // In the short form of a machine, each address stands for a field.
          if (!filled && role !== 'machine') throw emptyCell(madeAt(item, item, pass));
          return filled ? requiredItemsOf(filled) : [];
        });
        if (items.length === 0 && parts.length > 0) return undefined;
        return { kind: 'list', file, start, end, items, template: node, pass };
      },
    };
  }

  private mapping(node: Node, role: Role): BlockTemplate<Node | undefined> {
    const { file, start, end } = node;
    const isAddress = (key: string): boolean => role === 'machine' && ADDRESS_FIELDS.includes(key);
    const fields = Array.from(pairsOf(node), (pair) => {
      const { text } = pair.key;
      // These are what it is there for: with none of them left, the rest is left out too.
      const isEssential = role === 'machine' ? isAddress(text) : text !== 'ttl';
      return { text, isEssential, ...this.entry(pair, isAddress(text) ? 'address' : 'other') };
    });
    const essential = fields.some(({ isEssential }) => isEssential)
      ? fields.filter(({ isEssential }) => isEssential)
      : fields;
    return {
      size: sum(fields, ({ size }) => size) || 1,
      run(pass) {
        const pairs = new Map<string, Pair>();
        for (const { text, run } of fields) {
          const pair = run(pass);
          if (pair) pairs.set(text, pair);
        }
        if (fields.length > 0 && !essential.some(({ text }) => pairs.has(text))) return undefined;
        return { kind: 'mapping', file, start, end, pairs, template: node, pass };
      },
    };
  }

  private scalar(scalar: Scalar, isAddress: boolean): BlockTemplate<Node | undefined> {
    const terms = this.termsOf(scalar);
    const [only] = terms;
    if (terms.length !== 1 || !only?.isCell) return joined(scalar, terms, isAddress);
    const copy = (cell: Node, pass: Pass): Scalar => {
      if (cell.kind !== 'scalar') throw notText(madeAt(cell, scalar, pass));
      const text = cellText(cell, madeAt(cell, scalar, pass));
      return madeScalar(cell, scalar, pass, isAddress ? withoutPrefixLength(text) : text);
    };
    return {
      size: Math.max(only.items ?? 1, 1) + Math.floor(only.width / LIMITS.recordLength),
      run(pass) {
        const cell = only.cell?.(pass);
        if (cell?.kind !== 'list') return cell && copy(cell, pass);
        const items = cell.items.map((item) => copy(item, pass));
        return items.length === 1 ? items[0] : { ...madeAt(cell, scalar, pass), kind: 'list', items };
      },
    };
  }

  private text(scalar: Scalar): BlockTemplate<Scalar> {
    return joined(scalar, this.termsOf(scalar), false);
  }

  private termsOf(scalar: Scalar): Term[] {
    return placeholdersOf(scalar)
      .filter((piece) => piece !== '')
      .map((piece) => (typeof piece === 'string' ? constant(piece) : this.placeholder(piece, scalar)));
  }

  private placeholder({ at, text, sum: parsed, format }: Placeholder, scalar: Scalar): Term {
    const isName = parsed instanceof Invalid || this.scope.defines(text);
    const whole = isName ? text : parsed;
    if (typeof whole === 'string' && !format && (isName || !isWholeNumber(whole)))
      return this.variable(whole, at, scalar);
    const operands: Term[] = [];
    const compile = (part: Sum): ((pass: Pass) => bigint) => {
      if (typeof part !== 'string') {
        const [left, right] = [compile(part.left), compile(part.right)];
        return (pass) => operate(part.operator, left(pass), right(pass));
      }
      const term = !isName && isWholeNumber(part) ? constant(part) : this.variable(part, at, scalar);
      operands.push(term);
      return (pass) => wholeNumber(term.text(pass), part);
    };
    const value = compile(whole);
    return {
      width: Math.max(
        sum(operands, ({ width }) => width),
        format?.width ?? 0,
      ),
      text: (pass) => formatNumber(value(pass), format),
      cell: operands.find(({ cell }) => cell)?.cell,
    };
  }

  private variable(name: string, at: Place, scalar: Scalar): Term {
    const [head = '', ...path] = name.split('.');
    const index = this.loops.findIndex(({ key }) => key.text === head);
    const loop = this.loops[index];
    const field = path.join('.');
    if (loop?.table) return this.column(loop.table, index, head, field, at);
    if (!loop) return this.ofVars(name, at, scalar);
    const text = (pass: Pass): string => must(pass.bindings[index], 'the value of a variable').text;
    if (field === '') return { width: loop.width, text };
    if (field === 'dashed') return { width: loop.width, text: (pass) => dashed(text(pass)) };
    const hint =
      'only rows have columns, and addresses .dashed; text that follows a variable goes after the }';
    return this.fail(at, new Invalid(`${quote(head)} has no ${quote(field)}`, hint));
  }

  private column(
    table: Required<LoopVariable>['table'],
    index: number,
    head: string,
    name: string,
    at: Place,
  ): Term {
    if (name === '') {
      const hint = `name one of its columns, as in \${${head}.name} or \${${head}.value}`;
      return this.fail(at, new Invalid(`${quote(head)} is a whole row`, hint));
    }
    const cells = table.rows.column(name);
    if (cells instanceof Invalid) {
      if (!name.endsWith('.dashed')) return this.fail(at, cells);
      const { width, text, cell } = this.column(table, index, head, name.slice(0, name.lastIndexOf('.')), at);
      return { width, cell, text: (pass) => dashed(text(pass)) };
    }
    const cell = (pass: Pass): Cell => cells[must(pass.bindings[index], 'the row of a variable').index];
    const mean = (measure: (cell: Cell) => number): number =>
      sum(table.kept, (row) => measure(cells[row])) / (table.kept.length || 1);
    return {
      width: mean(textLength),
      items: mean((each) => (each ? requiredItemsOf(each).length : 0)),
      isCell: true,
      cell,
      text(pass) {
        const found = cell(pass);
        if (!found) throw emptyCell(undefined, name);
        const [item, other] = requiredItemsOf(found);
        if (other)
          throw new Invalid(`${quote(name)} is a list in this row`, 'a list can only be a whole value');
        if (item?.kind !== 'scalar') throw notText();
        return cellText(item);
      },
    };
  }

  private ofVars(name: string, at: Place, scalar: Scalar): Term {
    const { scope } = this;
    if (!scope.defines(name) && !isBuiltIn(name) && this.loops.length > 0 && !scope.damaged) {
      const names = this.loops.map(({ key }) => key.text).join(', ');
      scope.report({
        rule: 'unknown-variable',
        at,
        message: `no variable is named ${quote(name)}`,
        hint: `this block has ${names}; define others under vars, or write $\${ for a literal \${`,
      });
    }
    const text = scope.get({ at, parsed: undefined, pending: { texts: [[{ name, at }]], parse: String } });
    const used = [scalar, at].flatMap((place) => scope.variablesAt.get(place) ?? []);
    scope.variablesAt.set(scalar, [...new Set(used)]);
    this.failed ||= text === undefined;
    return constant(text ?? '');
  }

  private fail(at: Place, { message, hint, meant }: Invalid): Term {
    this.scope.report({ rule: 'unknown-variable', at, message, hint, meant });
    this.failed = true;
    return constant('');
  }
}

function constant(text: string): Term {
  return { width: text.length, text: () => text };
}

/** Text that has a cell in it stands where the cell does. */
function joined(scalar: Scalar, terms: readonly Term[], isAddress: boolean): BlockTemplate<Scalar> {
  const cell = terms.find((term) => term.cell)?.cell;
  return {
    size: 1 + Math.floor(sum(terms, ({ width }) => width) / LIMITS.recordLength),
    run(pass) {
      const at = cell?.(pass) ?? scalar;
      let text = '';
      try {
        for (const term of terms) {
          text += term.text(pass);
          if (text.length > LIMITS.filledLength) throw tooLong();
        }
      } catch (error) {
        if (!(error instanceof Invalid)) throw error;
        throw new Invalid(error.message, error.hint, madeAt(at, scalar, pass));
      }
      return madeScalar(at, scalar, pass, isAddress && cell ? withoutPrefixLength(text) : text);
    },
  };
}

function madeAt({ file, start, end }: Place, template: Place, pass: Pass): Place {
  return { file, start, end, template, pass };
}

function madeScalar({ file, start, end }: Place, template: Place, pass: Pass, text: string): Scalar {
  return { kind: 'scalar', file, start, end, text, template, pass };
}

/** What a spreadsheet does not show would end up in a record unseen. */
function cellText(cell: Scalar, at?: Place): string {
  const lookalike = /[^\0-\x7f]/.test(cell.text) ? lookalikeInValue(cell) : undefined;
  if (lookalike) throw new Invalid(`this cell has ${lookalike.name}`, lookalike.mend, at);
  return cell.text;
}

function wholeNumber(text: string, name: string): bigint {
  if (isWholeNumber(text)) return BigInt(text);
  throw new Invalid(
    `${quote(name)} is ${quote(text)}, which is not a whole number`,
    'sums and formats take only whole decimal numbers; text that follows a variable goes after the }',
  );
}

function emptyCell(at: Place | undefined, name?: string): Invalid {
  return new Invalid(
    `${name === undefined ? 'a cell' : `the cell ${quote(name)}`} is empty in this row, and is not the whole value of a field or an entry`,
    `fill it in, or keep only the rows that have it, with where: {${name ?? 'COLUMN'}: "*"}`,
    at,
  );
}

function tooLong(): Invalid {
  return new Invalid(
    `with its variables filled in, this has more than ${LIMITS.filledLength} characters`,
    'no record holds that much; shorten it',
  );
}
