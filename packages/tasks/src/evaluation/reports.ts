import { JumpseatError, messageOf } from "@jumpseat/core";
import { z } from "zod";
import { digestOf, type IssueDigest } from "../similar/ranking/index.ts";

/** One issue of an evaluation set, with its ground truth (`duplicateOf` and `type`). */
export interface EvaluationIssue {
  number: number;
  title: string;
  body: string;
  createdAt: string;
  labels: string[];
  duplicateOf: number[];
  type?: string;
}

const NO_DATE = new Date(0).toISOString();

const issueNumber = z.int().nonnegative();
const reportSchema = z
  .object({
    number: issueNumber,
    title: z.string(),
    body: z.string().nullish(),
    created_at: z
      .string()
      .refine((text) => !Number.isNaN(Date.parse(text)), "expected a date such as 2025-01-15T09:00:00Z")
      .nullish(),
    labels: z.array(z.string()).nullish(),
    duplicate_of: z.union([z.array(issueNumber), issueNumber], "expected a list of issue numbers").nullish(),
    type: z.string().nullish(),
  })
  .transform((line): EvaluationIssue => ({
    number: line.number,
    title: line.title,
    body: line.body ?? "",
    createdAt: line.created_at ?? NO_DATE,
    labels: line.labels ?? [],
    duplicateOf: [line.duplicate_of ?? []].flat(),
    type: line.type?.trim().toLowerCase(),
  }));

/** Parses an evaluation set in JSON Lines format. `name` is the file name to use in error messages. */
export function parseReports(text: string, name: string): EvaluationIssue[] {
  const reports: EvaluationIssue[] = [];
  const lineOf = new Map<number, number>();
  for (const [index, line] of text.split("\n").entries()) {
    // `trim` also removes a byte order mark and a carriage return.
    const json = line.trim();
    if (!json) continue;
    const fail = (reason: string): never => {
      throw new JumpseatError("usage", `${name}, line ${index + 1}: ${reason}. Correct or remove that line.`);
    };
    const report = parseLine(json, fail);
    const first = lineOf.get(report.number);
    if (first) fail(`number ${report.number} is already on line ${first}`);
    lineOf.set(report.number, index + 1);
    reports.push(report);
  }
  if (reports.length > 0) return reports;
  throw new JumpseatError("usage", `${name} has no issues. Give one JSON object a line, with a number and a title.`);
}

function parseLine(json: string, fail: (reason: string) => never): EvaluationIssue {
  let value: unknown;
  try {
    value = JSON.parse(json);
  } catch (error) {
    fail(`not JSON (${messageOf(error).replace(/\p{Cc}/gu, "?")})`);
  }
  const { data, error } = reportSchema.safeParse(value);
  return data ?? fail(error.issues.map(({ path, message }) => [...path, message].join(": ")).join("; "));
}

/** Builds the digest that the index would store for this issue, without the ground truth. */
export function digestOfReport({ number, title, body, createdAt, labels }: EvaluationIssue): IssueDigest {
  return digestOf({ number, title, body, createdAt, labels, updatedAt: createdAt, state: "open" });
}
