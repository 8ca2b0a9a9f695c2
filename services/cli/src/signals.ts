/** Aborted by the first SIGTERM or SIGINT. A second one ends the process at once. */
export function onShutdown(): AbortSignal {
  const controller = new AbortController();
  for (const name of ["SIGTERM", "SIGINT"] as const) {
    process.on(name, () => (controller.signal.aborted ? process.exit(1) : controller.abort(new Error(name))));
  }
  return controller.signal;
}
