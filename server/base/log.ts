export interface Log {
  info(message: string): void;
  warn(message: string): void;
  error(message: string): void;
}

/** Returns an unexpected error's stack trace, or else its message. */
export function describeCrash(error: unknown): string {
  return error instanceof Error ? (error.stack ?? error.message) : String(error);
}
