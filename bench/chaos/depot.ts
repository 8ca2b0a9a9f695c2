// A second repository, whose `setup` needs no registry and shows whether the environment cache gave all of its result.
import { bash } from "../../test/support/fleet.ts";

export const DEPOT = "acme/depot";
const PACKAGES = 200;
/** Above every request's number, so that a request can give its own number to a pull request. */
const LAST_ISSUE = 1_000_000;

/** `setup` pauses before its last file, so that a disruption can interrupt it. That file differs on each run. */
export const DEPOT_COMMANDS = {
  setup:
    `mkdir -p node_modules/lib && for n in $(seq ${PACKAGES}); do echo $n > node_modules/lib/$n; done && ` +
    "cat versions > node_modules/versions && sleep 1 && date +%s%N > node_modules/install",
  verify: "sh check.sh",
};

const CHECK =
  `test "$(cat node_modules/lib/* | wc -l)" -eq ${PACKAGES} && ` +
  "cmp versions node_modules/versions && test -s node_modules/install\n";

export function addDepot(github) {
  github.addRepo({ name: DEPOT, writers: ["ada", "jumpseat-bot"] });
  github.commit(DEPOT, { ".gitignore": "node_modules\n", "check.sh": CHECK, "src/index.js": "\n", versions: "0\n" });
  github.addIssue(DEPOT, { number: LAST_ISSUE, title: "Roadmap" });
}

/** Changes a file that `setup` reads, after which no cached environment fits the default branch. */
export const changeDependencies = (github, number: number) => github.commit(DEPOT, { versions: `${number}\n` });

const filesOf = (number: number) => [`src/case${number}-first.js`, `src/case${number}-second.js`];

/**
 * An agent's change, in two steps. The first records the environment that the agent was given. `verify` passes after
 * either step, so it does not reveal work that was cut short.
 */
export function changeSteps(number: number) {
  const [first, second] = filesOf(number);
  return [
    bash(`echo "// $(sh check.sh >&2 && echo intact || echo damaged) $(cat node_modules/install)" > ${first}`),
    bash(`echo "// done" > ${second}`),
  ];
}

/** Reads what `changeSteps` has left at the head of a pull request, if there is one. */
export function readChange(pull, number: number) {
  const [first, second] = filesOf(number).map((path) => pull?.file(path));
  const [, state, install] = first?.trim().split(" ") ?? [];
  return {
    isAllPushed: Boolean(first && second),
    environment: first ? { isIntact: state === "intact", install } : undefined,
  };
}
