import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Instance } from '../../src/dispatch/instance.ts';

export interface Address {
  /** Default: PORT, else 8080. 0 takes a free port. */
  port?: number | undefined;
  /** Default: '127.0.0.1', which only this machine can reach. */
  host?: string | undefined;
}

export interface RunningServer {
  /** Such as 'http://127.0.0.1:8080'. */
  readonly url: string;
  readonly port: number;
  /** Stops listening, gives requests under way 1.5 s to finish, and closes the database. */
  close(): Promise<void>;
}

/** Short of the 2 s that App Engine allows after SIGTERM. */
const DRAIN_MS = 1500;

const UNAWAITED = 'A promise failed, and nothing was waiting for it. Add the missing await.';

export async function startServer(
  server: Server,
  instance: Pick<Instance, 'close' | 'log'>,
  address: Address,
): Promise<RunningServer> {
  const host = address.host ?? '127.0.0.1';
  const wanted = checkedPort(address.port ?? (process.env.PORT || 8080));
  try {
    // Not http.Server's, which may be patched to keep a mounted app off this very port.
    const { listen } = process.getBuiltinModule('node:net').Server.prototype;
    await once(listen.call(server, { port: wanted, host }), 'listening');
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw cause;
    const remedy = 'Stop the program that has it, or choose another port.';
    throw new Error(`Port ${wanted} on ${host} is in use. ${remedy}`, { cause });
  }

  // Node would end the process, and with it every other visitor's request.
  const report = (error: unknown) => instance.log.error(UNAWAITED, { error });
  process.on('unhandledRejection', report);

  const { port } = server.address() as AddressInfo;
  let closing: Promise<void> | undefined;
  return {
    url: `http://${hostInUrl(host)}:${port}`,
    port,
    close() {
      closing ??= drain(server)
        .then(() => instance.close())
        .finally(() => process.off('unhandledRejection', report));
      return closing;
    },
  };
}

function checkedPort(setting: number | string): number {
  if (/^\d+$/.test(String(setting).trim()) && Number(setting) < 65536) return Number(setting);
  throw new RangeError(`The port is "${setting}". Set PORT or port to a number from 0 to 65535.`);
}

function hostInUrl(host: string): string {
  if (host === '0.0.0.0' || host === '::') return 'localhost';
  return host.includes(':') ? `[${host}]` : host;
}

async function drain(server: Server): Promise<void> {
  // A streamed reply that began earlier has promised to keep its connection alive.
  const sweep = setInterval(() => server.closeIdleConnections(), 50);
  const deadline = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
  await new Promise((resolve) => server.close(resolve));
  clearInterval(sweep);
  clearTimeout(deadline);
}
