import type { LogHandler } from './entry.ts';
import { writeJsonLine } from './json-line.ts';
import { cutText } from './plain.ts';

export const LAMBDA_LEVELS = ['TRACE', 'DEBUG', 'INFO', 'WARN', 'ERROR', 'FATAL'];

/** JSON lines in Lambda's own format, so that its filter by level applies to them. */
export const cloudWatchLog: LogHandler = {
  write(entry) {
    const { error } = entry;
    const level = entry.level.toUpperCase();
    const lowest = process.env.AWS_LAMBDA_LOG_LEVEL ?? '';
    if (LAMBDA_LEVELS.indexOf(level) < LAMBDA_LEVELS.indexOf(lowest)) return;
    writeJsonLine(entry, {
      timestamp: entry.time,
      level,
      requestId: entry.request?.id,
      errorType: error && cutText(String(error.name), 200),
      errorMessage: error && cutText(String(error.message)),
      stackTrace: entry.stack?.split('\n'),
    });
  },
};
