#!/usr/bin/env node
// The program's entry point. Node applies source maps only to modules that it loads after they are turned on, so the
// rest of the program is imported afterwards.
process.setSourceMapsEnabled(true);
await import("./main.ts");

export {};
