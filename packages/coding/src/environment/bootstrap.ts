/** Commands that install package managers into `$HOME`, where `setup`, `verify` and the agent all find them. */

const BIN = '"$HOME/.local/bin"';
/** Not `BIN`, where `npm install --global pnpm` would refuse to replace a shim. That folder is earlier on PATH. */
const SHIMS = '"$HOME/bin"';

/**
 * Installs pnpm or Yarn with Corepack. `fallback` is the version for a project with no `packageManager`. Neither
 * Corepack nor Yarn reads npm's settings, so both are pointed at npm's registry, which is the one on the allow-list.
 */
export function withCorepack(name: "pnpm" | "yarn", fallback?: string): string {
  const yarnRegistry = [
    `printf 'registry "%s"\\n' "$registry" > "$HOME/.yarnrc"`,
    `printf 'npmRegistryServer: "%s"\\nhttpProxy: "\${HTTP_PROXY:-}"\\nhttpsProxy: "\${HTTPS_PROXY:-}"\\n' "$registry" > "$HOME/.yarnrc.yml"`,
  ];
  return [
    'registry="$(npm config get registry --no-workspaces)"',
    'export COREPACK_NPM_REGISTRY="${COREPACK_NPM_REGISTRY:-${registry%/}}"',
    ...(name === "yarn" ? yarnRegistry : []),
    `mkdir -p ${SHIMS}`,
    `corepack enable --install-directory ${SHIMS} ${name}`,
    ...(fallback ? [`corepack install --global ${name}@${fallback}`] : []),
  ].join(" && ");
}

/** Installs a Python tool in a virtual environment of its own, unless the worker has it. */
export function withPythonTool(name: "uv" | "poetry"): string {
  const venv = `"$HOME/.local/share/${name}-venv"`;
  const install = `python3 -m venv ${venv} && ${venv}/bin/pip install --quiet ${name}`;
  return `{ command -v ${name} > /dev/null || { ${install} && mkdir -p ${BIN} && ln -s ${venv}/bin/${name} ${BIN}; }; }`;
}

export const CREATE_VENV = "python3 -m venv .venv";
/** Prefers the virtual environment's programs, and still works where an operator's `setup` made none. */
export const VENV_PATH = 'PATH="$PWD/.venv/bin:$PATH"';
