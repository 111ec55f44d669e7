import { once } from 'node:events';
import { connect } from 'node:net';
import { CommandError } from '../command.ts';
import { HOST } from './protocol.ts';

const IN_USE = 'is in use';

/** By connecting: a trial `listen` would tell a tool that waits for the port that the app is up. */
export async function untakenPort(port: number): Promise<number> {
  const probe = connect(port, HOST);
  const isTaken = await once(probe, 'connect', { signal: AbortSignal.timeout(1000) }).then(
    () => true,
    () => false,
  );
  probe.destroy();
  if (isTaken) throw new CommandError(refusal(port, IN_USE));
  return port;
}

/** What to say, if the error is a failure to listen on this port. */
export function portProblem(error: unknown, port: number): string | undefined {
  if (!(error instanceof Error)) return undefined;
  const { syscall, code, message, cause } = error as NodeJS.ErrnoException;
  const isOfPort =
    (syscall === 'bind' || syscall === 'listen') && 'port' in error && error.port === port;
  if (!isOfPort) return portProblem(cause, port);
  return refusal(port, code === 'EADDRINUSE' ? IN_USE : `can't be used (${message})`);
}

function refusal(port: number, reason: string): string {
  return `Port ${port} ${reason}. Choose another with --port.`;
}
