/** Reads a script of package.json as far as is needed to find the server that it starts. */

export interface StartScript {
  /** The file that is run, as the script spells it: it may lack its extension. */
  readonly file: string;
  readonly args: readonly string[];
  readonly variables: Readonly<Record<string, string>>;
  /** Options of Node, or of the program that stands in for it. */
  readonly flags: readonly string[];
  /** The commands that run before it. */
  readonly earlier: readonly string[];
}

type Scripts = Readonly<Record<string, string>>;

const WORD = /(?:[^\s"']+|"[^"]*"|'[^']*')+/g;
const COMMAND = /(?:[^&;"']|"[^"]*"|'[^']*'|(?<=>)&)+/g;
const ASSIGNMENT = /^([A-Za-z_]\w*)=(.*)$/s;

const PREFIXES = new Set(['cross-env', 'env', 'exec', 'npx']);
const PACKAGE_MANAGERS = new Set(['npm', 'pnpm', 'yarn']);
const RUNNERS = new Set(['node', 'nodemon', 'ts-node', 'ts-node-dev', 'ts-node-esm', 'tsx']);

/** The runners' flags whose value may be the next word. */
const TAKES_VALUE = new Set(
  `-r --require --import --loader --experimental-loader --env-file --env-file-if-exists
  -C --conditions --watch-path --tsconfig -P --project
  -w -e --ext -i --ignore -d --delay --config --signal`.split(/\s+/),
);

/** Commands that are a server themselves, and the file behind each. */
export const SERVER_COMMANDS = new Map([
  ['fastify', 'node_modules/fastify-cli/cli.js'],
  ['react-router-serve', 'node_modules/@react-router/serve/bin.js'],
]);

/** Gives nothing for a script that is missing, or that runs some other program. */
export function readStartScript(scripts: Scripts, name: string): StartScript | undefined {
  // A script is left out of those that it may run, so that a circle ends.
  const { [name]: script, ...others } = scripts;
  if (typeof script !== 'string') return undefined;
  const commands = (script.match(COMMAND) ?? []).map((each) => each.trim()).filter(Boolean);
  const start = readCommand(wordsOf(commands.pop() ?? ''), others);
  if (scripts[`pre${name}`]) commands.unshift(`npm run pre${name}`);
  return start && { ...start, earlier: [...commands, ...start.earlier] };
}

function wordsOf(command: string): string[] {
  const words = command.match(WORD) ?? [];
  const redirection = words.findIndex((word) => /^(\d?>|\|)/.test(word));
  return words
    .slice(0, redirection < 0 ? undefined : redirection)
    .map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
}

function readCommand([program = '', ...rest]: string[], scripts: Scripts): StartScript | undefined {
  const [, name, value = ''] = program.match(ASSIGNMENT) ?? [];
  if (name) {
    const start = readCommand(rest, scripts);
    return start && { ...start, variables: { [name]: value, ...start.variables } };
  }
  if (PREFIXES.has(program)) return readCommand(rest, scripts);
  if (PACKAGE_MANAGERS.has(program)) {
    const script = rest.find((word) => !/^(run$|run-script$|-)/.test(word));
    return readStartScript(scripts, script ?? '');
  }
  if (RUNNERS.has(program)) return readRunner(program, rest, scripts);
  const file = SERVER_COMMANDS.get(program);
  return file ? { file, args: rest, variables: {}, flags: [], earlier: [] } : undefined;
}

function readRunner(runner: string, words: string[], scripts: Scripts): StartScript | undefined {
  const rest = runner === 'tsx' && words[0] === 'watch' ? words.slice(1) : [...words];
  const flags: string[] = [];
  while (rest[0]?.startsWith('-')) {
    const flag = rest.shift() as string;
    if (runner === 'nodemon' && (flag === '--exec' || flag === '-x')) {
      return readCommand(rest.flatMap(wordsOf), scripts);
    }
    // Node's own --watch takes no value.
    const hasValue = TAKES_VALUE.has(flag) || (flag === '--watch' && runner === 'nodemon');
    flags.push(hasValue ? `${flag} ${rest.shift()}` : flag);
  }
  const [file, ...args] = rest;
  return file ? { file, args, variables: {}, flags, earlier: [] } : undefined;
}
