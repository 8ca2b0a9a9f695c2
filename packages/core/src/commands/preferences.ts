/** What a person has chosen with the `model` and `instructions` commands. */
export interface Preferences {
  model?: string;
  effort?: string;
  instructions?: string;
}

/** The models of a fleet's two roles. A role without one uses the requester's usual model. */
export interface FleetModels {
  planner?: string;
  tracks?: string;
}
