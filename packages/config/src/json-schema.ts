import { z } from "zod";
import { fileSchema } from "./file-schema.ts";

/** The JSON Schema of jumpseat.yml, which editors use for completion and validation. */
export function fileJsonSchema(): object {
  const schema = z.toJSONSchema(fileSchema, { io: "input", target: "draft-7" });
  return { ...schema, title: "jumpseat.yml" };
}
