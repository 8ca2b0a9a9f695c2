import { clip, inlineCode, JumpseatError } from "@jumpseat/core";
import { RequestError } from "@octokit/request-error";
import { z } from "zod";

const errorsSchema = z.object({
  errors: z.array(z.object({ type: z.string().optional(), message: z.string() })).min(1),
});

const STATUSES: Partial<Record<string, number>> = {
  NOT_FOUND: 404,
  FORBIDDEN: 403,
  INSUFFICIENT_SCOPES: 403,
  RATE_LIMITED: 429,
  RATE_LIMIT: 429,
  SERVICE_UNAVAILABLE: 503,
};

/** Enterprise Server has REST at `/api/v3` and GraphQL at `/api/graphql`. */
export function graphqlUrl(apiUrl: string): string {
  return `${apiUrl.replace(/\/api\/v3$/, "/api")}/graphql`;
}

/**
 * GraphQL reports a failure with status 200, possibly beside partial data. This throws the error that REST would have
 * given, so that it is retried and explained in the same way.
 */
export function assertNoGraphqlErrors(
  url: string,
  data: unknown,
  headers: Record<string, string | number | undefined>,
): void {
  const [error] = errorsSchema.safeParse(data).data?.errors ?? [];
  if (!error) return;
  const status = error.message.startsWith("Something went wrong") ? 502 : STATUSES[error.type ?? ""];
  if (!status) {
    const advice = "Its operator must check that this version of GitHub is still supported, or upgrade Jumpseat.";
    throw new JumpseatError(
      "internal",
      `GitHub refused a query from Jumpseat: ${inlineCode(clip(error.message, 300))}. ${advice}`,
    );
  }
  throw new RequestError(error.message, status, {
    request: { method: "POST", url, headers: {} },
    response: { status, url, headers, data },
  });
}
