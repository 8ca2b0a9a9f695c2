import { API_TOKEN } from "../../test/support/api.ts";
import { SHOP } from "../../test/support/fleet.ts";
import { descendants } from "../../test/support/processes.ts";
import type { Program } from "../../test/support/program.ts";
import { World } from "../../test/support/world.ts";
import { DEPOT, DEPOT_COMMANDS, addDepot } from "./depot.ts";

export const REPO = "acme/shop";
export const PEOPLE = Array.from({ length: 20 }, (_, at) => `U${at + 1}`);
const ROLES = ["gateway", "gateway", "worker", "worker", "worker"];

/** Two gateways and three workers on one Redis, with the default limits. */
export class Cluster {
  members: { role: string; program: Program }[] = [];
  /** The child process ids of every stopped process. All must have exited by the end of the run. */
  readonly orphans: number[] = [];

  private constructor(
    readonly world: World,
    /** How long a person follows a thread before they give up. */
    readonly patienceMs: number,
  ) {}

  static async create(patienceMs: number) {
    const config = {
      access: { admins: PEOPLE.map((user) => `slack:${user}`) },
      repos: { [REPO]: { verify: "true" }, [DEPOT]: DEPOT_COMMANDS },
    };
    const world = await World.create({
      sharedRedis: true,
      discord: true,
      config,
      env: { JUMPSEAT_API_TOKEN: API_TOKEN },
    });
    Object.assign(world.env, world.github.webhookEnv());
    world.github.addRepo({ name: REPO, labels: ["bug"], writers: ["ada", "jumpseat-bot"] });
    world.github.commit(REPO, SHOP);
    addDepot(world.github);
    return new Cluster(world, patienceMs);
  }

  async start() {
    this.members = await Promise.all(ROLES.map(async (role) => ({ role, program: await this.world.start(role) })));
  }

  /** Alternates between the gateways, like a load balancer that may not have noticed that one is down. */
  gatewayUrl(turn: number): string {
    return this.members[turn % 2].program.url;
  }

  /** The worker with the most active runs, so that a disruption interrupts real work. */
  busiest() {
    const activeRuns = ({ program }) => {
      const last = new Map(
        program.logs
          .filter(({ msg }) => /^run (started|ended|waits|left)/.test(msg))
          .map(({ runId, msg }) => [runId, msg]),
      );
      return [...last.values()].filter((msg) => msg === "run started").length;
    };
    return this.members.filter(({ role }) => role === "worker").sort((a, b) => activeRuns(b) - activeRuns(a))[0];
  }

  async restart(member, signal: NodeJS.Signals) {
    this.orphans.push(...descendants(member.program.child.pid).map(({ pid }) => pid));
    await member.program.stop(signal);
    member.program = await this.world.start(member.role);
  }
}
