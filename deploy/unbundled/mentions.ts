/** What code names in strings and a tracer passes over: paths from the current folder, plug-ins. */

import type { AnyNode, Expression, SpreadElement } from 'acorn';
import { ancestor } from 'acorn-walk';
import { parseScript } from './obstacles.ts';

export interface Mentions {
  /** Relative paths that may or may not exist. */
  readonly paths: string[];
  /** Strings that may be the names of packages to load. */
  readonly names: string[];
  /** What is loaded through `createRequire`. */
  readonly required: string[];
}

const READING_CALL =
  /^(read|open|stat|exists|access|createRead|sendFile|download|join|resolve|glob|load)|static|serve|view|favicon/i;
const PATH_OPTION = /^(root|dir|directory|views|cwd)$|(Dir|Path)$/;
const FILE_NAME = /^[^/].*(\/|\.\w+$)/;
const STATEMENT = /Statement$|Declaration$|Function/;

export function mentionsIn(code: string): Mentions {
  const mentions: Mentions = { paths: [], names: [], required: [] };
  const program = parseScript(code)?.program;
  const makesRequire = code.includes('createRequire');

  function note(text: string, node: AnyNode, ancestors: AnyNode[]): void {
    const parent = ancestors.at(-2) as AnyNode;
    const callee = calleeOf(parent);
    if (/^(require|createRequire)$/.test(callee)) {
      if (makesRequire) mentions.required.push(text);
      return;
    }
    if (/^(Import|Export|SwitchCase)/.test(parent.type) || isComparison(parent)) return;
    const around = ancestors.slice(ancestors.findLastIndex(({ type }) => STATEMENT.test(type)));
    if (around.some((each) => calleeOf(each) === 'mountServer')) return;
    // The app's own name may be a dependency's too.
    if (calleeOf(ancestors.at(-4) ?? node) === 'defineApp') return;

    mentions.names.push(text);
    // Where Express looks unless it is told otherwise.
    if (text === 'view engine') mentions.paths.push('views');
    const mayBeFile =
      (callee !== '' || parent.type === 'VariableDeclarator') && FILE_NAME.test(text);
    if (/^(join|resolve)$/.test(callee) && 'arguments' in parent) {
      mentions.paths.push(...joinedFrom(node, parent.arguments));
    } else if (mayBeFile || /^\.\.?\//.test(text) || around.some(isReading)) {
      mentions.paths.push(text);
    }
  }

  if (!program) return mentions;
  ancestor(program, {
    Literal(node, _state, ancestors) {
      if (typeof node.value === 'string') note(node.value, node, ancestors);
    },
    TemplateLiteral(node, _state, ancestors) {
      const text = node.quasis.find(({ value }) => value.cooked)?.value.cooked;
      if (text) note(text, node, ancestors);
    },
  });
  return mentions;
}

/** Of `join(base, 'a', 'b', name)`, 'a/b' for the first string, and nothing for the second. */
function joinedFrom(node: AnyNode, args: (Expression | SpreadElement)[]): string[] {
  const start = args.findIndex(({ type }) => /Literal$/.test(type));
  if (args[start] !== node) return [];
  const parts: string[] = [];
  for (const arg of args.slice(start)) {
    if (arg.type === 'TemplateLiteral') parts.push(arg.quasis[0]?.value.cooked ?? '');
    if (arg.type !== 'Literal') break;
    parts.push(String(arg.value));
  }
  return [parts.join('/')];
}

function isReading(node: AnyNode): boolean {
  if (node.type === 'Property') return PATH_OPTION.test(lastNameOf(node.key));
  const [first] = 'arguments' in node ? node.arguments : [];
  return (
    READING_CALL.test(calleeOf(node)) || (first?.type === 'Literal' && first.value === 'views')
  );
}

function isComparison(node: AnyNode): boolean {
  return node.type === 'BinaryExpression' && node.operator !== '+';
}

/** Empty unless this is a call. */
function calleeOf(node: AnyNode): string {
  return 'callee' in node ? lastNameOf(node.callee) : '';
}

function lastNameOf(node: AnyNode): string {
  if (node.type === 'Identifier') return node.name;
  if (node.type === 'MemberExpression') return lastNameOf(node.property);
  // As in `(0, fs.readFile)(…)`, which compilers write.
  if (node.type === 'SequenceExpression') return lastNameOf(node.expressions.at(-1) as AnyNode);
  return calleeOf(node);
}
