/** npm forwards a Ctrl-C that the terminal has already delivered, so signals this close together count as one. */
const DUPLICATE_SIGNAL_MS = 500;

/** Returns a signal that the first SIGTERM or SIGINT aborts. A second one exits the process immediately. */
export function shutdownSignal(): AbortSignal {
  const controller = new AbortController();
  let firstAt: number | undefined;
  for (const name of ["SIGTERM", "SIGINT"] as const) {
    process.on(name, () => {
      if (Date.now() - (firstAt ??= Date.now()) > DUPLICATE_SIGNAL_MS) process.exit(1);
      controller.abort(new Error(name));
    });
  }
  return controller.signal;
}
