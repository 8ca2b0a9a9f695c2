import { Ajv2020, type ErrorObject, type ValidateFunction } from "ajv/dist/2020.js";

export type Schema = Record<string, unknown>;
export type Content = Record<string, { schema?: Schema } | undefined>;

export interface Parameter {
  name: string;
  in: string;
  required?: boolean;
  schema?: Schema;
  /** Swagger 2 has this in place of `schema`. */
  type?: string;
}

export interface Operation {
  parameters?: Parameter[];
  requestBody?: { required?: boolean; content: Content };
  /** Swagger 2 has `schema` in place of `content`. */
  responses: Record<string, { content?: Content; schema?: Schema } | undefined>;
}

interface Document {
  paths: Record<string, Record<string, Operation | undefined> & { parameters?: Parameter[] }>;
}

interface Match {
  template: string;
  operation: Operation;
  parameters: Parameter[];
  pathValues: [string, string][];
}

const PLACEHOLDER = /\{([^}]+)\}/g;

/** An OpenAPI 3.0, OpenAPI 3.1 or Swagger 2 document. */
export class Specification {
  readonly #document: Document;
  readonly #templates: { template: string; pattern: RegExp }[];
  readonly #body = new Validator(false);
  readonly #text = new Validator(true);

  constructor(document: unknown) {
    this.#document = JSON.parse(JSON.stringify(document), toJsonSchema) as Document;
    const literalLength = (template: string): number => template.replace(PLACEHOLDER, "").length;
    this.#templates = Object.keys(this.#document.paths)
      .sort((a, b) => literalLength(b) - literalLength(a))
      .map((template) => {
        const escaped = template.replace(/[.?*+()]/g, "\\$&");
        // A file's path and a git reference have slashes of their own.
        const source = escaped.replace(PLACEHOLDER, (_, name) =>
          name === "path" || (name === "ref" && template.includes("/git/")) ? "(.+)" : "([^/]+)",
        );
        return { template, pattern: new RegExp(`^${source}$`) };
      });
    for (const validator of [this.#body, this.#text]) validator.use(this.#document);
  }

  /** Finds the operation for a call. Of several templates that fit, the most literal wins. */
  match(method: string, path: string): Match | undefined {
    for (const { template, pattern } of this.#templates) {
      const values = pattern.exec(path)?.slice(1);
      const item = this.#document.paths[template];
      const operation = item?.[method.toLowerCase()];
      if (!values || !operation) continue;
      const parameters = [...(item.parameters ?? []), ...(operation.parameters ?? [])].map((each) =>
        this.resolve(each),
      );
      const names = [...template.matchAll(PLACEHOLDER)].map(([, name = ""]) => name);
      const pathValues = names.map((name, index): [string, string] => [name, decodeURIComponent(values[index] ?? "")]);
      return { template, operation, parameters, pathValues };
    }
    return undefined;
  }

  /** Follows `$ref` within the document. */
  resolve<T>(node: T): T {
    const ref = (node as { $ref?: string } | undefined)?.$ref;
    if (!ref) return node;
    const keys = ref.split("/").slice(1);
    return this.resolve(keys.reduce<unknown>((parent, key) => (parent as Schema)[key], this.#document) as T);
  }

  validate(schema: Schema, value: unknown): string[] {
    return this.#body.validate(schema, value);
  }

  /** Validates the text of a URL or a form, where "1" is also a number. */
  validateText(schema: Schema, value: unknown): string[] {
    return this.#text.validate(schema, value);
  }
}

class Validator {
  readonly #ajv: Ajv2020;
  readonly #compiled = new Map<string, ValidateFunction>();

  constructor(fromText: boolean) {
    this.#ajv = new Ajv2020({
      strict: false,
      allErrors: true,
      validateSchema: false,
      validateFormats: false,
      unicodeRegExp: false,
      inlineRefs: false,
      coerceTypes: fromText && "array",
    });
  }

  use({ components, definitions }: Document & { components?: Schema; definitions?: Schema }): void {
    this.#ajv.addSchema({ components: { schemas: components?.schemas }, definitions }, "spec");
  }

  validate(schema: Schema, value: unknown): string[] {
    const source = JSON.stringify(schema).replaceAll('"$ref":"#', '"$ref":"spec#');
    const validate = this.#compiled.get(source) ?? this.#ajv.compile(JSON.parse(source) as Schema);
    this.#compiled.set(source, validate);
    return validate(value) ? [] : (validate.errors ?? []).filter(({ keyword }) => keyword !== "if").map(describe);
  }
}

function describe({ instancePath, keyword, message = "", params }: ErrorObject): string {
  const where = instancePath.replace(/\/\d+(?=\/|$)/g, "/*");
  if (keyword === "required") return `${where}/${String(params.missingProperty)} is missing`;
  if (keyword === "additionalProperties") return `${where}/${String(params.additionalProperty)} is not allowed`;
  return `${where || "/"} ${message}`;
}

/** A `JSON.parse` reviver that rewrites OpenAPI's own keywords as JSON Schema. */
function toJsonSchema(_key: string, value: unknown): unknown {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  const schema = value as Schema;
  for (const name of ["exclusiveMinimum", "exclusiveMaximum", "$recursiveAnchor"]) {
    if (typeof schema[name] === "boolean") schema[name] = undefined;
  }
  if (Array.isArray(schema.items)) schema.items = { anyOf: schema.items };
  const { nullable, ...rest } = schema;
  if (typeof nullable !== "boolean") return schema;
  // `if` and `else`, unlike `anyOf`, report only the errors of a value that is not null.
  return nullable ? { if: { type: "null" }, else: rest } : rest;
}
