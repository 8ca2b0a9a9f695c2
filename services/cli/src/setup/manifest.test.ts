import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { manifest } from "./manifest.ts";

beforeEach(() => void vi.stubEnv("PUBLIC_URL", "https://a.example"));
afterEach(() => void vi.unstubAllEnvs());

it("uses Socket Mode for Slack unless HTTP is asked for", () => {
  expect(manifest("slack", false).settings).toMatchObject({ socket_mode_enabled: true });
  expect(manifest("slack", true).settings.interactivity.request_url).toBe("https://a.example/slack/events");
});

it("lists the commands for Discord", () => {
  expect(manifest("discord", false).commands[0].options.map(({ name }) => name)).toContain("console");
});

it("points GitHub's webhooks at PUBLIC_URL", () => {
  expect(manifest("github", false).hook_attributes).toEqual({ url: "https://a.example/webhooks/github" });
});
