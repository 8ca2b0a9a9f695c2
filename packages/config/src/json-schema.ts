import { z } from "zod";
import { fileSchema } from "./file-schema.ts";

/** jumpseat.yml, for editors. */
export function fileJsonSchema(): object {
  const schema = z.toJSONSchema(fileSchema, { io: "input", target: "draft-7" });
  return { ...schema, title: "jumpseat.yml" };
}
