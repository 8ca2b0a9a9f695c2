import { readFileSync } from "node:fs";
import { defineScript } from "../redis/script.ts";

/** Increments the counter at a key and returns its value. The counter resets a fixed time after its first increment. */
export const countInWindow = defineScript<number>(
  readFileSync(new URL("./lua/count-in-window.lua", import.meta.url), "utf8"),
  1,
);
