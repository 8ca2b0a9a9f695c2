import { randomUUID } from "node:crypto";
import { setMaxListeners } from "node:events";
import { describeRun, hasEnded, JumpseatError, placeNamed, runIdOf, type RunEntry, type View } from "@jumpseat/core";
import type { FastifyRequest } from "fastify";
import type { FastifyPluginCallbackZod } from "fastify-type-provider-zod";
import { z } from "zod";
import { streamEvents } from "./event-stream.ts";
import * as schemas from "./schemas.ts";
import { viewerOf, requireVisibleRun, type WebOptions } from "./viewer.ts";

type RunWithView = RunEntry & { view: View };

const { failure, run: runSchema, runId: params } = schemas;

/** The public `/api/runs` routes: start, list, read, stop, answer and follow runs. */
export const runRoutes: FastifyPluginCallbackZod<WebOptions> = (
  api,
  { settings, store: { runs }, requestService },
  done,
) => {
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);
  api.addHook("preClose", (next) => {
    closing.abort();
    next();
  });

  const find = async (request: FastifyRequest, id: string): Promise<RunWithView> =>
    requireVisibleRun(request, await runs.read(id));

  api.post(
    "/runs",
    {
      schema: {
        operationId: "startRun",
        summary: "Start a run",
        headers: schemas.idempotency,
        body: schemas.newRun,
        response: { 202: runSchema, default: failure },
      },
    },
    async (request, reply) => {
      const { command: text, to, conversation } = request.body;
      const { requester } = viewerOf(request);
      const place = to ? placeNamed(to) : undefined;
      if (place && requester.kind !== "operator")
        throw new JumpseatError("forbidden", "Only the API token can answer in a channel.");
      if (place && place.platform !== "github" && !settings[place.platform]) {
        throw new JumpseatError("usage", `This install is not connected to ${place.platform}. Leave out \`to\`.`);
      }
      const key = `api:${requester.id}:${request.headers["idempotency-key"] ?? randomUUID()}`;
      const id = runIdOf(
        await requestService.submit({ key, requester, text, place, conversation, unattended: place !== undefined }),
      );
      const run = await find(request, id);
      if (run.order.request.text !== text || run.order.request.place?.channel !== place?.channel) {
        throw new JumpseatError("conflict", "That Idempotency-Key was used for another request. Use a new one.");
      }
      return reply.code(202).header("location", `/api/runs/${id}`).send(toApiRun(run));
    },
  );

  api.get(
    "/runs",
    {
      schema: {
        operationId: "listRuns",
        summary: "List runs, the newest first",
        querystring: schemas.listing,
        response: { 200: z.object({ runs: z.array(runSchema) }), default: failure },
      },
    },
    async (request) => {
      const { requester, admin } = viewerOf(request);
      const entries = await runs.list({ ...request.query, requester: admin ? undefined : requester.id });
      const found = await Promise.all(entries.map(({ order }) => runs.read(order.id)));
      return { runs: found.filter((run) => run !== undefined).map(toApiRun) };
    },
  );

  api.get(
    "/runs/:id",
    {
      schema: { operationId: "getRun", summary: "Read a run", params, response: { 200: runSchema, default: failure } },
    },
    async (request) => toApiRun(await find(request, request.params.id)),
  );

  api.delete(
    "/runs/:id",
    {
      schema: {
        operationId: "stopRun",
        summary: "Ask a run to stop. One that has ended stays as it is",
        params,
        response: { 202: runSchema, default: failure },
      },
    },
    async (request, reply) => {
      const run = await find(request, request.params.id);
      await runs.stop(run.order.id);
      return reply.code(202).send(toApiRun(run));
    },
  );

  api.post(
    "/runs/:id/inputs",
    {
      schema: {
        operationId: "answerRun",
        summary: "Press a run's button, or answer its question",
        params,
        body: schemas.input,
        response: { 202: runSchema, default: failure },
      },
    },
    async (request, reply) => {
      const { body } = request;
      const run = await find(request, request.params.id);
      const from = { key: randomUUID(), runId: run.order.id, requester: viewerOf(request).requester };
      runIdOf(
        await ("action" in body
          ? requestService.press({ ...from, ...body })
          : requestService.reply({ ...from, ...body })),
      );
      return reply.code(202).send(toApiRun(await find(request, run.order.id)));
    },
  );

  const events = {
    description: "One event for each change.",
    content: { "text/event-stream": { schema: z.string() } },
  };
  api.get(
    "/runs/:id/events",
    {
      schema: {
        operationId: "followRun",
        summary: "Follow a run's events until it ends",
        params,
        headers: schemas.resumption,
        response: {
          200: events,
          204: z.undefined().describe("The run has ended, and there is nothing after that event."),
          default: failure,
        },
      },
    },
    async (request, reply) => {
      const { order, status } = await find(request, request.params.id);
      const after = request.headers["last-event-id"] === "" ? undefined : request.headers["last-event-id"];
      // Status 204 tells an EventSource not to reconnect.
      if (hasEnded(status) && (await runs.events.read(order.id, after)).length === 0) return reply.code(204).send();
      await streamEvents(reply.hijack().raw, closing.signal, (signal) => runs.events.follow(order.id, signal, after));
    },
  );
  done();
};

function toApiRun({ order, view }: RunWithView): z.infer<typeof runSchema> {
  return {
    ...describeRun(order.id, order.request.text, view),
    requester: order.request.requester.id,
    createdAt: new Date(order.createdAt).toISOString(),
    question: view.question?.text ?? null,
    buttons: view.question?.buttons ?? view.replies.flatMap(({ buttons = [] }) => buttons),
  };
}
