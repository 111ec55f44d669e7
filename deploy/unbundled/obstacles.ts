/** What in a file's code would mean something else inside a bundle. */

import { type AnyNode, type Program, parse } from 'acorn';
import { ancestor } from 'acorn-walk';
import { analyze } from 'eslint-scope';

/** Each completes "It …". The most telling come first. */
const OBSTACLES = [
  'is native',
  'starts workers',
  'reads its own files',
  'computes a require',
  "uses Node's module objects",
  'needs sloppy mode',
] as const;

export type Obstacle = (typeof OBSTACLES)[number];

const NATIVE_LOADER = /\.node$|^(bindings|node-gyp-build(-optional-packages)?|.*node-pre-gyp)$/;
const MODULE_INTERNALS = ['parent', 'paths', 'path', 'filename', 'children', 'constructor'];
const WRAPPER_NAMES = ['exports', 'module', 'require'];

/** Strict code that has none of these needs no parsing, and that is most code. */
const SUSPECT = new RegExp(
  [
    String.raw`\b(require|import)\s*\((?!\s*(['"])[^'"]*\2\s*\))|\brequire\b(?!\s*\()`,
    String.raw`\b(__dirname|__filename|createRequire|eval|worker_threads|bindings|gyp)\b`,
    String.raw`\bimport\.meta\b|\bmodule\.(?!exports)\w|\.node['"]`,
  ].join('|'),
);
const STRICT = /^(\s|\/\/.*\n|\/\*([^*]|\*(?!\/))*\*\/)*(['"]use strict['"]|(import|export)[\s{])/;

interface Parsed {
  readonly program: Program;
  readonly isModule: boolean;
  /** False for syntax that only sloppy mode has, such as `with`. */
  readonly parsesStrictly: boolean;
}

/** Undefined for what is not JavaScript. */
export function parseScript(code: string): Parsed | undefined {
  const attempts = [
    { sourceType: 'script', strict: true },
    { sourceType: 'module', strict: true },
    { sourceType: 'script', strict: false },
  ] as const;
  for (const { sourceType, strict } of attempts) {
    try {
      const options = { sourceType, strict, allowReturnOutsideFunction: true, ranges: true };
      const program = parse(code, { ...options, ecmaVersion: 'latest' });
      return { program, isModule: sourceType === 'module', parsesStrictly: strict };
    } catch {
      // The next way of reading it may fit.
    }
  }
  return undefined;
}

export function obstaclesIn(code: string): Obstacle[] {
  if (STRICT.test(code.slice(0, 4000)) && !SUSPECT.test(code)) return [];
  const parsed = parseScript(code);
  if (!parsed) return [];
  const found = new Set(findObstacles(parsed));
  if (/\bworker_threads\b/.test(code) && /\bnew [\w.]*Worker\(/.test(code)) {
    found.add('starts workers');
  }
  return OBSTACLES.filter((obstacle) => found.has(obstacle));
}

function findObstacles({ program, isModule, parsesStrictly }: Parsed): Obstacle[] {
  const found: (Obstacle | false | undefined)[] = [!parsesStrictly && 'needs sloppy mode'];
  const scopes = analyze(program as never, {
    ecmaVersion: 2022,
    sourceType: isModule ? 'module' : 'script',
    nodejsScope: !isModule,
    ignoreEval: true,
  });
  const free = scopes.globalScope?.through ?? [];
  const freeNodes = new Set<object>(free.map(({ identifier }) => identifier));
  for (const reference of free) {
    const isDeclared = WRAPPER_NAMES.includes(reference.identifier.name);
    if (reference.isWrite() && !reference.from.isStrict && !isDeclared) {
      found.push('needs sloppy mode');
    }
  }

  const isSloppy = (ancestors: AnyNode[]) =>
    scopes.acquire(enclosingFunction(ancestors) as never, true)?.isStrict === false;
  ancestor(program, {
    Identifier(node, _state, ancestors) {
      const [grandparent, parent] = ancestors.slice(-3, -1) as [AnyNode, AnyNode];
      if (freeNodes.has(node)) found.push(useOfGlobal(node.name, parent, grandparent));
      if (node.name === 'createRequire') found.push('computes a require');
      if (node.name === 'arguments' && propertyOf(parent) === 'callee' && isSloppy(ancestors)) {
        found.push('needs sloppy mode');
      }
    },
    // In a function that is called where it stands, sloppy mode makes `this` the global object.
    ThisExpression(_node, _state, ancestors) {
      const owner = enclosingFunction(ancestors);
      const call = ancestors[ancestors.indexOf(owner) - 1];
      const isCalled = call?.type === 'CallExpression' && call.callee === owner;
      found.push(isCalled && isSloppy(ancestors) && 'needs sloppy mode');
    },
    MetaProperty({ meta }, _state, ancestors) {
      if (meta.name !== 'import') return;
      const property = propertyOf(ancestors.at(-2)) ?? 'url';
      if (['url', 'dirname', 'filename'].includes(property)) found.push('reads its own files');
      if (property === 'resolve') found.push('computes a require');
    },
    ImportExpression({ source }) {
      found.push(textOf(source) === undefined && 'computes a require');
    },
  });
  return found.filter((obstacle) => typeof obstacle === 'string');
}

function useOfGlobal(name: string, parent: AnyNode, grandparent: AnyNode): Obstacle | undefined {
  if (parent.type === 'UnaryExpression' && parent.operator === 'typeof') return undefined;
  if (name === '__dirname' || name === '__filename') return 'reads its own files';
  const property = propertyOf(parent);
  if (name === 'module') {
    if (property === 'require') return 'computes a require';
    return MODULE_INTERNALS.includes(property ?? '') ? "uses Node's module objects" : undefined;
  }
  const isCalled = parent.type === 'CallExpression' && nameOf(parent.callee) === name;
  // It sees the names around it, which a bundle changes, and often hides a require.
  if (name === 'eval') return isCalled ? 'computes a require' : undefined;
  if (name !== 'require') return undefined;

  if (property === 'resolve') return 'reads its own files';
  // A comparison with `module` is false in a bundle, as it should be.
  if (property === 'main' && grandparent.type === 'BinaryExpression') return undefined;
  if (property) return "uses Node's module objects";
  const specifier = isCalled ? textOf(parent.arguments[0]) : undefined;
  if (specifier === undefined) return 'computes a require';
  return NATIVE_LOADER.test(specifier) ? 'is native' : undefined;
}

/** The function whose `this` and `arguments` apply, or else the program. */
function enclosingFunction(ancestors: AnyNode[]): AnyNode {
  const owners = ['FunctionExpression', 'FunctionDeclaration', 'ClassBody', 'Program'];
  return ancestors.findLast(({ type }) => owners.includes(type)) as AnyNode;
}

function propertyOf(node: AnyNode | undefined): string | undefined {
  return node?.type === 'MemberExpression' && !node.computed ? nameOf(node.property) : undefined;
}

function nameOf(node: AnyNode): string | undefined {
  return node.type === 'Identifier' ? node.name : undefined;
}

function textOf(node: AnyNode | undefined): string | undefined {
  if (node?.type === 'Literal') return typeof node.value === 'string' ? node.value : undefined;
  if (node?.type !== 'TemplateLiteral' || node.expressions.length > 0) return undefined;
  return node.quasis[0]?.value.cooked ?? undefined;
}
