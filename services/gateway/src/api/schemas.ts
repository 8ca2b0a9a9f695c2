import { CUSTOMIZATION_KINDS, ERROR_CODES, MAX_COMMAND_LENGTH, STATUSES } from "@jumpseat/core";
import { z } from "zod";

// These schemas both validate requests and generate the OpenAPI description.

const problem = z.object({ code: z.enum(ERROR_CODES), message: z.string().describe("What happened, and what to do.") });

export const failure = z.object({ error: problem }).meta({ id: "Error" });

const button = z.object({ label: z.string(), action: z.string() });

const customization = z.object({
  kind: z.enum(CUSTOMIZATION_KINDS),
  repo: z.string(),
  commit: z.string().optional(),
  path: z.string().describe("`*` stands for files that could not be listed."),
  skipped: z.string().optional().describe("Why it was not used, in Markdown. Absent if it was."),
  shortened: z.boolean().optional().describe("The model was given only part of it."),
});

export const run = z
  .object({
    id: z.string(),
    command: z.string(),
    status: z.enum(STATUSES),
    text: z.string().describe("The answer so far, in Markdown."),
    data: z.unknown().describe("The command's structured result, or null."),
    usage: z.object({ requests: z.int(), inputTokens: z.int(), outputTokens: z.int(), model: z.string().optional() }),
    customizations: z.array(customization).describe("The repository's instructions, prompts, agents and skills."),
    error: problem.nullable(),
    requester: z.string(),
    createdAt: z.iso.datetime(),
    question: z.string().nullable().describe("What the run is waiting to hear."),
    buttons: z.array(button).describe("What can be pressed now."),
  })
  .meta({ id: "Run" });

export const newRun = z.strictObject({
  command: z.string().trim().min(1).describe(`As typed after /copilot; ${MAX_COMMAND_LENGTH} characters at most.`),
  to: z
    .string()
    .regex(/^(?:slack:[A-Z\d]+|discord:\d+)$/, "must be slack:<channel id> or discord:<channel id>")
    .nullish()
    .describe("A channel that is shown the answer too."),
  conversation: z
    .string()
    .regex(/^[\w-]{1,64}$/)
    .optional()
    .describe("Questions with one name are one conversation."),
});

export const idempotency = z.looseObject({
  "idempotency-key": z
    .string()
    .min(1)
    .max(255)
    .optional()
    .describe("Requests with one key make one run, for as long as it is kept."),
});

export const resumption = z.looseObject({
  "last-event-id": z
    .string()
    .regex(/^(?:\d{1,15}-\d{1,15}\.\d{1,9})?$/, "must be the id of an event")
    .optional(),
});

export const runId = z.object({ id: z.string().regex(/^[\w-]{1,64}$/) });

export const listing = z.object({
  limit: z.coerce.number().int().min(1).max(100).default(20),
  offset: z.coerce.number().int().min(0).max(1_000_000).default(0),
});

export const input = z.union([
  z.strictObject({ action: z.string().max(64).describe("The action of one of the run's buttons.") }),
  z.strictObject({ text: z.string().min(1).max(MAX_COMMAND_LENGTH).describe("The answer to its question.") }),
]);
