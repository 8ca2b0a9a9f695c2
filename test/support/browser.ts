import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];

export const BROWSER = process.env.PATH.split(delimiter)
  .flatMap((folder) => NAMES.map((name) => join(folder, name)))
  .find((path) => existsSync(path));

export const SCREENS = {
  desktop: { viewport: { width: 1280, height: 800 }, colorScheme: "light" },
  phone: { viewport: { width: 375, height: 667 }, colorScheme: "dark", isMobile: true, hasTouch: true },
};

const DISABLED_FEATURES = [
  // Chromium would render its own pages for the address bar in each new context, which costs more than the console does.
  ...["WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "WebUIOmniboxFullPopup", "PreloadTopChromeWebUI"],
  "SpareRendererForSitePerProcess",
  // This list replaces Playwright's, so it repeats the entries that steady navigation and stop background requests.
  ...["AvoidUnnecessaryBeforeUnloadCheckSync", "AvoidCorsURLLoaderRestartOnRedirect", "DestroyProfileOnBrowserClose"],
  ...["HttpsUpgrades", "HttpsFirstBalancedModeAutoEnable", "PaintHolding", "AimEnabled", "LensOverlay", "MediaRouter"],
  ...["NetworkTimeServiceQuerying", "OptimizationHints", "PreconnectToSearch"],
];

/** Launches Chromium with no proxy and with DNS lookups disabled, so that it can reach only loopback. */
export function launchBrowser() {
  const quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];
  const args = [
    ...quiet,
    `--disable-features=${DISABLED_FEATURES.join()}`,
    "--disable-gpu",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  ];
  return chromium.launch({ executablePath: BROWSER, args });
}

/** The one-time link that `/copilot console` gives this Slack user. */
export async function requestConsoleLink(world, user: string) {
  return /\((http\S+)\)/.exec(await world.ephemeralReply("console", { user }))[1];
}
