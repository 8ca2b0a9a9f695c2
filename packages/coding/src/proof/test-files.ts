/**
 * What a file is to the proof. `test`: a test runner can be given it. `fixture`: data, snapshots and helpers of tests.
 * `build`: it decides what is installed, compiled or run. `source`: everything else.
 */
export type FileRole = "test" | "fixture" | "build" | "source";

const anyOf = (...patterns: RegExp[]): RegExp => new RegExp(patterns.map(({ source }) => source).join("|"));

const CODE =
  /\.(?:[cm]?[jt]sx?|coffee|py|go|rs|c|cc|cpp|cxx|mm?|java|kts?|scala|groovy|clj[cs]?|[cf]s|rb|php|swift|dart|exs|erl|hs|lua|zig|jl|[rR]|pl|t|sh|bats)$/;
const TEST_NAME = anyOf(
  /[._-](?:tests?|unittest|e2e|cy)\.\w+$/,
  /[._](?:spec|test-d)\.\w+$/,
  /^(?:unit)?tests?(?:[._-].*)?\.\w+$/,
  /[a-z\d](?:Tests?|Spec|IT)\.(?:java|kt|scala|groovy|[cf]s|php|swift|hs)$/,
  /\.bats$/,
);
const TEST_FOLDER = /^(?:_*(?:unit|integration|e2e)?[_-]?tests?_*|specs?|e2e|cypress|testsuite|.+[._-]tests)$/i;
const JVM_TEST_FOLDER = /(?:^|\/)src\/[a-z]+Test\//;
const FIXTURE_FOLDER = /^(?:__(?:fixtures|mocks|(?:image_)?snapshots)__|test[_-]?(?:data|fixtures|utils?|helpers?))$/i;
/** These are ordinary names in a program too, so they count only inside a test folder. */
const SUPPORT_FOLDER = /^(?:fixtures?|helpers?|support|mocks|snapshots|common|data)$/i;
const FIXTURE_NAME = /^conftest\.py$|\.(?:snap|golden|ambr)$|^test[._-]?(?:helpers?|utils?)\.\w+$/;
const SUPPORT_NAME = /^_(?!test)|^(?:helpers?|utils?|common|setup|mod|spec_helper)\.\w+$/;
const TOP_FIXTURES = /^fixtures\//;
const BUILD_NAME = anyOf(
  /^(?:GNUm|[Mm])akefile(?:\.am)?$|^(?:CMakeLists\.txt|meson\.build|BUILD(?:\.bazel)?|build\.rs)$/,
  /^(?:jest|vitest|playwright)\.config\.\w+$|^\.mocharc\.\w+$|^(?:pytest|tox)\.ini$/,
);
const MANIFEST_NAME = anyOf(
  /^(?:package(?:-lock)?\.json|npm-shrinkwrap\.json|pnpm-(?:lock|workspace)\.yaml|yarn\.lock|bun\.lockb?)$/,
  /^(?:\.npmrc|\.yarnrc(?:\.yml)?)$/,
  /^(?:pyproject\.toml|setup\.(?:py|cfg)|Pipfile(?:\.lock)?|(?:poetry|uv|pdm)\.lock)$/,
  /^(?:[\w.-]*[_-])?(?:requirements|constraints)[\w.-]*\.(?:txt|in)$/,
  /^(?:go\.(?:mod|sum|work(?:\.sum)?)|Cargo\.(?:toml|lock))$/,
  /^(?:Gemfile(?:\.lock)?|.+\.gemspec|composer\.(?:json|lock)|mix\.(?:exs|lock)|pubspec\.(?:yaml|lock))$/,
  /^(?:pom\.xml|(?:build|settings)\.gradle(?:\.kts)?|.+\.[cf]sproj|Package\.(?:swift|resolved))$/,
);
const REQUIREMENTS_FOLDER = /(?:^|\/)requirements\/[^/]+\.(?:txt|in)$/;

/** Whether a file declares or locks dependencies, so that a change to it needs a new install. */
export function isManifest(path: string): boolean {
  return MANIFEST_NAME.test(path.split("/").at(-1) ?? "") || REQUIREMENTS_FOLDER.test(path);
}

/** Classifies a file by the naming conventions of the common languages. */
export function roleOf(path: string): FileRole {
  const folders = path.split("/");
  const name = folders.pop() ?? "";
  if (folders.some((folder) => FIXTURE_FOLDER.test(folder)) || FIXTURE_NAME.test(name) || TOP_FIXTURES.test(path))
    return "fixture";
  const testFolder = folders.findIndex((folder) => TEST_FOLDER.test(folder));
  const isInTests = testFolder >= 0 || JVM_TEST_FOLDER.test(path);
  const isSupport = isInTests && folders.slice(testFolder + 1).some((folder) => SUPPORT_FOLDER.test(folder));
  if (CODE.test(name) && TEST_NAME.test(name)) return "test";
  if (isSupport) return "fixture";
  if (isManifest(path) || BUILD_NAME.test(name)) return "build";
  if (!isInTests) return "source";
  return CODE.test(name) && !SUPPORT_NAME.test(name) ? "test" : "fixture";
}
