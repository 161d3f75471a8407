// Compiles a template of the user's, and words its failures.
import type Handlebars from 'handlebars';
import type { Problem, Report } from '../../base/diagnostics/problem';
import { closest, quote, series } from '../../base/diagnostics/wording';
import type { Place, SourceFile } from '../../base/file';
import { must } from '../../base/invariant';
import { LIMITS, MEGABYTE } from '../../base/limits';
import type { Template } from './template';

const COMPILE_OPTIONS = { noEscape: true, strict: true, knownHelpers: { log: false } };
const BLOCK_HELPERS = ['if', 'unless', 'each', 'with'];
/** Spelt out, or Handlebars writes to the console when a template asks for `constructor`. */
const RUNTIME_OPTIONS = { allowProtoMethodsByDefault: false, allowProtoPropertiesByDefault: false };

/** A block that writes nothing takes time too. */
const CHARACTERS_A_TURN = 20;

class Overspent extends Error {}

/** The characters that one template may write over all the zones of a run. Nested loops could fill the memory. */
class TemplateBudget {
  private left = LIMITS.templateOutput;

  allowFor(context: object): void {
    this.left += LIMITS.templateGrowth * JSON.stringify(context).length;
  }

  /** Blocks inside `write` have paid for their own part of its text. */
  spend(write: () => string): string {
    const before = this.left;
    const text = write();
    this.left = Math.min(this.left, before - text.length) - CHARACTERS_A_TURN;
    if (this.left < 0) throw new Overspent();
    return text;
  }
}

export function compileUserTemplate(file: SourceFile, report: Report): Template {
  // Loaded here: the built-in templates need only the runtime.
  const handlebars = require('handlebars').create();
  handlebars.unregisterHelper('log');
  // Inline partials could call each other without end.
  handlebars.registerDecorator('inline', () => undefined);
  const budget = new TemplateBudget();
  for (const name of BLOCK_HELPERS) refuseUnknownArgument(handlebars, name);
  for (const name of [...BLOCK_HELPERS, 'blockHelperMissing']) chargeBlocks(handlebars, name, budget);
  try {
    handlebars.precompile(file.text, COMPILE_OPTIONS);
  } catch (error) {
    report(syntaxProblem(file, error));
    return { file, render: () => undefined };
  }
  const render = handlebars.compile(file.text, COMPILE_OPTIONS);
  return {
    file,
    render(context, reportFailure) {
      try {
        budget.allowFor(context);
        return budget.spend(() => render(context, RUNTIME_OPTIONS));
      } catch (error) {
        reportFailure(error instanceof Overspent ? tooMuchText(file) : renderProblem(file, error, context));
        return undefined;
      }
    },
  };
}

/** Strict mode lets `{{#if mispelt}}` pass as false. No value of a context is undefined, so this is safe. */
function refuseUnknownArgument(handlebars: typeof Handlebars, name: string): void {
  const original = handlebars.helpers[name];
  handlebars.registerHelper(name, function (this: unknown, ...args: unknown[]): unknown {
    if (args[0] !== undefined && original) return Reflect.apply(original, this, args);
    const start: unknown = Reflect.get(Object(Reflect.get(Object(args.at(-1)), 'loc')), 'start');
    const [lineNumber, column] = [numberIn(start, 'line'), numberIn(start, 'column')];
    throw Object.assign(new Error('argument not defined'), { lineNumber, column });
  });
}

function chargeBlocks(handlebars: typeof Handlebars, name: string, budget: TemplateBudget): void {
  const original = handlebars.helpers[name];
  handlebars.registerHelper(name, function (this: unknown, ...args: unknown[]): unknown {
    const options = args.at(-1);
    for (const branch of ['fn', 'inverse']) {
      const block: unknown = Reflect.get(Object(options), branch);
      if (typeof block !== 'function') continue;
      Reflect.set(Object(options), branch, (...given: unknown[]) =>
        budget.spend(() => String(Reflect.apply(block, undefined, given))),
      );
    }
    return original && Reflect.apply(original, this, args);
  });
}

function tooMuchText(file: SourceFile): Problem {
  return {
    rule: 'limit',
    at: file.place(0),
    message: `this template writes more than ${LIMITS.templateOutput / MEGABYTE} MB, and over ${LIMITS.templateGrowth} times the text that it is given`,
    hint: 'look for an {{#each}} inside another over the same list',
  };
}

function numberIn(holder: unknown, key: string): number | undefined {
  const value: unknown = Reflect.get(Object(holder), key);
  return typeof value === 'number' ? value : undefined;
}

/** Handlebars gives a place as properties of its error, or only in the words of its message. */
function placeOfError(file: SourceFile, error: unknown): Place {
  const line = numberIn(error, 'lineNumber') ?? Number(/on line (\d+)/.exec(String(error))?.[1] ?? 1);
  const lineStart = file.text.split('\n', line - 1).reduce((offset, text) => offset + text.length + 1, 0);
  const column = numberIn(error, 'column') ?? Math.max(file.line(line).indexOf('{{'), 0);
  const start = Math.min(lineStart + column, file.text.length);
  return file.place(
    start,
    start + (/^(?:\{\{.*?\}\}|[\w.@/]+)/.exec(file.text.slice(start))?.[0].length ?? 0),
  );
}

function syntaxProblem(file: SourceFile, error: unknown): Problem {
  const at = placeOfError(file, error);
  const mismatch = /(\S+) doesn't match (\S+)/.exec(String(error));
  if (mismatch) {
    const [opened, closed] = [must(mismatch[1], 'a tag'), must(mismatch[2], 'a tag')];
    return {
      rule: 'template',
      at,
      message: `this {{#${opened}}} is closed by {{/${closed}}}`,
      hint: `close it with {{/${opened}}}`,
    };
  }
  return {
    rule: 'template',
    at,
    message: String(error).includes("got 'EOF'")
      ? 'the template ends inside a block'
      : 'this is not a well-formed Handlebars tag',
    hint: 'close each {{ with }}, and each {{#block}} with {{/block}}; put a space between }} and a following }',
  };
}

function renderProblem(file: SourceFile, error: unknown, context: object): Problem {
  const partial = /^Error: The partial (.*) could not be found/.exec(String(error))?.[1];
  if (partial !== undefined) {
    const at = file.place(Math.max(file.text.search(/\{\{~?#?>/), 0));
    return {
      rule: 'template',
      at,
      message: `there is no partial ${quote(partial)}`,
      hint: 'write its text into this template',
    };
  }
  const at = placeOfError(file, error);
  const known = [...new Set(pathsIn(context))];
  const name = /([\w.@/]+)\W*$/.exec(file.text.slice(at.start, at.end))?.[1];
  const isUnknown = String(error).includes('not defined') && name !== undefined;
  return {
    rule: 'template',
    at,
    message: isUnknown
      ? `the template has no variable ${quote(name)} here`
      : 'the template uses a helper or a variable in a way that it cannot be used',
    hint: `use ${series(Object.keys(context), 'or')}; inside a block, reach them as @root.NAME`,
    guess: () => (isUnknown && !known.includes(name) ? closest(name, known) : undefined),
  };
}

/** The variables of a context, as a template names them. */
function pathsIn(value: unknown): string[] {
  if (Array.isArray(value)) return pathsIn(value[0]);
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, inner]: [string, unknown]) => [
    key,
    ...pathsIn(inner).map((path) => (Array.isArray(inner) ? path : `${key}.${path}`)),
  ]);
}
