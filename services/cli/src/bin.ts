#!/usr/bin/env node
// The program's entry point, which runs the bundle that `scripts/build.js` makes of `main.ts`.
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { loadBundle } from "./loader/load-bundle.ts";
import { mapStackTraces } from "./loader/map-stack-traces.ts";
import type * as Main from "./main.ts";

const entry = fileURLToPath(new URL("main.cjs", import.meta.url));
const folder = process.env.NODE_COMPILE_CACHE;

mapStackTraces(dirname(entry));
const main = loadBundle(entry, folder ? { folder, command: process.argv[2] ?? "" } : undefined) as typeof Main;
await main.finished;
