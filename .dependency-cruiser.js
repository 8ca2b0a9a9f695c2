const TESTS = "\\.test\\.ts$";

const onlyImporter = (folder, modules) => ({
  name: `only-${folder}-imports-its-library`,
  severity: "error",
  from: { pathNot: [`^packages/${folder}/`, TESTS] },
  to: { path: `node_modules/(${modules})` },
});

export default {
  forbidden: [
    { name: "no-cycles", severity: "error", from: {}, to: { circular: true } },
    { name: "no-unresolved", severity: "error", from: {}, to: { couldNotResolve: true } },
    {
      name: "packages-import-only-core",
      severity: "error",
      from: { path: "^packages/([^/]+)/", pathNot: TESTS },
      to: { path: "^(packages|services|test)/", pathNot: "^packages/(core|$1)/" },
    },
    {
      name: "only-the-cli-joins-services",
      severity: "error",
      from: { path: "^services/(?!cli/)([^/]+)/" },
      to: { path: "^services/", pathNot: "^services/$1/" },
    },
    {
      name: "the-console-needs-only-a-browser",
      severity: "error",
      from: { path: "^services/console/" },
      to: {
        path: "^packages/",
        pathNot: "^packages/core/src/(errors|format|view)\\.ts$",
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
      name: "only-the-demo-loads-stand-ins",
      severity: "error",
      from: { pathNot: ["^packages/stand-ins/", "^services/cli/src/demo/", TESTS] },
      to: { path: "^packages/stand-ins/" },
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
