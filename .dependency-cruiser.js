const TESTS = "\\.test\\.ts$";

/** The gateway's answers to the console. The file holds only types. */
const CONSOLE_TYPES = "^services/gateway/src/console/types\\.ts$";

const onlyImporter = (folder, modules) => ({
  name: `only-${folder}-imports-its-library`,
  severity: "error",
  from: { pathNot: [`^packages/${folder}/`, TESTS] },
  to: { path: `node_modules/(${modules})` },
});

const mayImport = (folder, others) => ({
  name: `${folder}-imports-only-lower-layers`,
  severity: "error",
  from: { path: `^packages/${folder}/`, pathNot: TESTS },
  to: { path: "^(packages|services|test)/", pathNot: `^packages/(${[folder, ...others].join("|")})/` },
});

export default {
  forbidden: [
    { name: "no-cycles", severity: "error", from: {}, to: { circular: true } },
    { name: "no-unresolved", severity: "error", from: {}, to: { couldNotResolve: true } },
    {
      name: "packages-import-only-core",
      severity: "error",
      from: { path: "^packages/(?!tasks/|coding/)([^/]+)/", pathNot: TESTS },
      to: { path: "^(packages|services|test)/", pathNot: "^packages/(core|$1)/" },
    },
    mayImport("coding", ["toolkit", "core"]),
    mayImport("tasks", ["coding", "toolkit", "core"]),
    {
      name: "workspaces-are-imported-by-name",
      severity: "error",
      from: { path: "^((?:packages|services)/[^/]+)/", pathNot: TESTS },
      to: { path: "^(packages|services)/", pathNot: "^$1/", dependencyTypes: ["local"] },
    },
    {
      name: "outbound-does-not-import-inbound",
      severity: "error",
      from: { path: "^packages/(slack|discord)/src/outbound/", pathNot: TESTS },
      to: { path: "^packages/$1/src/inbound/" },
    },
    {
      name: "only-the-cli-joins-services",
      severity: "error",
      from: { path: "^services/(?!cli/)([^/]+)/" },
      to: { path: "^services/", pathNot: ["^services/$1/", CONSOLE_TYPES] },
    },
    {
      name: "the-console-needs-only-a-browser",
      severity: "error",
      from: { path: "^services/console/" },
      to: {
        path: "^(packages|services/gateway)/",
        pathNot: "^packages/core/src/(util/errors|util/format|runs/view)\\.ts$",
        dependencyTypesNot: ["type-only"],
      },
    },
    {
      name: "core-does-no-io",
      severity: "error",
      from: { path: "^packages/core/", pathNot: TESTS },
      to: { dependencyTypes: ["core"], pathNot: "^(node:)?(crypto|timers/promises)$" },
    },
    {
      name: "only-the-demo-loads-fakes",
      severity: "error",
      from: { pathNot: ["^packages/fakes/", "^services/cli/src/demo/", TESTS] },
      to: { path: "^packages/fakes/" },
    },
    onlyImporter("copilot", "@github/copilot-sdk"),
    onlyImporter("discord", "discord\\.js/|@discordjs/|discord-api-types/"),
    onlyImporter("github", "@octokit/"),
    onlyImporter("slack", "@slack/"),
    onlyImporter("store", "bullmq/|ioredis/"),
  ],
  options: {
    doNotFollow: { path: "node_modules|^test/" },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ["exports"], conditionNames: ["import", "node", "default", "types"] },
  },
};
