import type { Exchange, RecordedBody } from "../../packages/fakes/src/recording.ts";
import type { Content, Parameter, Specification } from "./specification.ts";

const FORM = "application/x-www-form-urlencoded";

/** Returns the operation that an exchange belongs to, and each way in which it departs from the specification. */
export function checkExchange(spec: Specification, exchange: Exchange): { operation: string; findings: string[] } {
  const { method, path, query, request, status, response } = exchange;
  const match = spec.match(method, path);
  if (!match) return { operation: `${method} ${path.replace(/\d+/g, "N")}`, findings: ["request: no such operation"] };
  const { template, operation, parameters, pathValues } = match;

  const requestBody = spec.resolve(operation.requestBody);
  const ofRequest = [
    ...checkParameters(spec, parameters, "path", pathValues),
    ...checkParameters(spec, parameters, "query", query),
  ];
  if (parameters.some((each) => each.in === "formData")) {
    if (mediaType(request) === FORM) {
      ofRequest.push(...checkParameters(spec, parameters, "formData", [...new URLSearchParams(request.text)]));
    }
  } else if (request.text) ofRequest.push(...checkBody(spec, requestBody?.content, request));
  else if (requestBody?.required) ofRequest.push("has no body");

  const { responses } = operation;
  const answer = spec.resolve(responses[status] ?? responses[`${String(status).charAt(0)}XX`] ?? responses.default);
  const content = answer?.schema ? { "application/json": { schema: answer.schema } } : answer?.content;
  const ofAnswer = content && response.text ? checkBody(spec, content, response) : [];
  // Specifications leave out the errors that any call can get, such as 401.
  if (!answer && status < 300) ofAnswer.push("is not a listed status");

  const findings = [
    ...ofRequest.map((each) => `request: ${each}`),
    ...ofAnswer.map((each) => `answer ${status}: ${each}`),
  ];
  return { operation: `${method} ${template}`, findings: [...new Set(findings)] };
}

function checkParameters(spec: Specification, all: Parameter[], place: string, given: [string, string][]): string[] {
  const declared = all.filter((each) => each.in === place);
  const absent = declared.filter(({ name, required }) => required && !given.some(([key]) => key === name));
  return [
    ...absent.map(({ name }) => `${place} parameter ${name} is missing`),
    ...given.flatMap(([name, value]) => {
      const parameter = declared.find((each) => each.name === name);
      if (!parameter) return `${place} parameter ${name} is unknown`;
      const schema = { properties: { [name]: parameter.schema ?? { type: parameter.type } } };
      return spec.validateText(schema, { [name]: value }).map((error) => `${place} parameter ${error.slice(1)}`);
    }),
  ];
}

function checkBody(spec: Specification, content: Content | undefined, body: RecordedBody): string[] {
  if (!content) return ["has a body, and none is listed"];
  const type = mediaType(body);
  if (!content[type]) return [`${type} is not a listed media type`];
  const { schema } = content[type];
  if (!schema) return [];
  if (type === FORM) return spec.validateText(schema, Object.fromEntries(new URLSearchParams(body.text)));
  const events = (): string[] => [...body.text.matchAll(/^data: ?(\{.*)$/gm)].map(([, data = ""]) => data);
  const documents = type === "text/event-stream" ? events() : type.endsWith("json") ? [body.text] : [];
  return documents.flatMap((text) => {
    let value: unknown;
    try {
      value = JSON.parse(text);
    } catch {
      return "is not JSON";
    }
    return spec.validate(schema, value);
  });
}

function mediaType({ contentType }: RecordedBody): string {
  return contentType.replace(/;.*/, "").trim();
}
