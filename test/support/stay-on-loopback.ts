import { afterAll, afterEach } from "vitest";
import { assertStayedOnLoopback } from "./loopback.ts";

afterEach(assertStayedOnLoopback);
afterAll(assertStayedOnLoopback);
