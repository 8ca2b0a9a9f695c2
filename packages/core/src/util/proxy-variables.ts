const PROXY_VARIABLE = /^(?:https?|all|no)_proxy$/i;

/** The proxy variables in `env`, in either letter case. */
export function proxyVariables(env: Record<string, string | undefined>): Record<string, string> {
  return Object.fromEntries(
    Object.entries(env).flatMap(([name, value]) => (value && PROXY_VARIABLE.test(name) ? [[name, value]] : [])),
  );
}
