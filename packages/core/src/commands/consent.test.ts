import { expect, it } from "vitest";
import { isConsent, isRefusal } from "./acknowledgement.ts";

it.each(["👍", "👍🏽", ":+1::skin-tone-3:", ":thumbsup:", "ok", "Yes please!", "looks good, go ahead", "LGTM, thanks"])(
  "takes %j for consent",
  (text) => {
    expect([isConsent(text), isRefusal(text)]).toEqual([true, false]);
  },
);

it.each(["No thanks", "nope", "cancel that", "never mind."])("takes %j for a refusal", (text) => {
  expect([isConsent(text), isRefusal(text)]).toEqual([false, true]);
});

it.each(["", "👎", "noted", "ok thanks", "yes?", "👍 but skip the docs", "don't run it", "no tests", "no, go ahead"])(
  "takes %j for neither",
  (text) => {
    expect([isConsent(text), isRefusal(text)]).toEqual([false, false]);
  },
);
