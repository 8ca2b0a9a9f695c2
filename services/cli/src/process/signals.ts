/** npm passes on a Ctrl-C that the process has already had from the terminal. */
const DUPLICATE_SIGNAL_MS = 500;

/** Aborted by the first SIGTERM or SIGINT. A second one ends the process at once. */
export function onShutdown(): AbortSignal {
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
