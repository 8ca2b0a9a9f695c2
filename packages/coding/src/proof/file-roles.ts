import { isManifest } from "../checks/manifests.ts";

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
  /(?:\w(?:Tests?|Spec)|[a-z]IT)\.(?:java|kt|scala|groovy|[cf]s|php|swift|hs)$/,
  /\.bats$/,
);
const TEST_FOLDER = /^(?:_*(?:unit|integration|e2e)?[_-]?tests?_*|e2e|cypress|testsuite|.+[._-]tests)$/i;
/** A `spec` folder may hold a specification as well as tests. */
const DOCUMENT = /\.(?:md|rst|txt|ya?ml|json)$/;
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

/** Classifies a file by the naming conventions of the common languages. */
export function roleOf(path: string): FileRole {
  const folders = path.split("/");
  const name = folders.pop() ?? "";
  if (folders.some((folder) => FIXTURE_FOLDER.test(folder)) || FIXTURE_NAME.test(name) || TOP_FIXTURES.test(path))
    return "fixture";
  const testFolder = folders.findIndex(
    (folder) => TEST_FOLDER.test(folder) || (/^specs?$/.test(folder) && !DOCUMENT.test(name)),
  );
  const isInTests = testFolder >= 0 || JVM_TEST_FOLDER.test(path);
  const isSupport = isInTests && folders.slice(testFolder + 1).some((folder) => SUPPORT_FOLDER.test(folder));
  if (isSupport && folders.some((folder) => /^fixtures?$/.test(folder))) return "fixture";
  if (CODE.test(name) && TEST_NAME.test(name)) return "test";
  if (isSupport) return "fixture";
  if (isManifest(path) || BUILD_NAME.test(name)) return "build";
  if (!isInTests) return "source";
  return CODE.test(name) && !SUPPORT_NAME.test(name) ? "test" : "fixture";
}
