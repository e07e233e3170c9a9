import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

function findChromium() {
  const candidates = process.env.PATH.split(delimiter).flatMap((folder) =>
    ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)),
  );
  const found = process.env.CHROMIUM ?? candidates.find((file) => existsSync(file));
  if (!found) throw new Error("These tests need Chromium on the PATH, or named by CHROMIUM.");
  return found;
}

/** A page that notes its errors, and its requests for anything that does not start with `home`. */
export async function openPage(home) {
  const args = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"];
  const browser = await chromium.launch({ executablePath: findChromium(), args });
  const page = await browser.newPage({ viewport: { width: 1280, height: 1000 } });
  const [errors, outside] = [[], []];
  page.setDefaultTimeout(120_000);
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("requestfailed", (request) => errors.push(`failed: ${request.url()}`));
  page.on(
    "request",
    (request) => request.url().startsWith(home) || /^(data|blob):/.test(request.url()) || outside.push(request.url()),
  );
  /** For looking at: set SCREENSHOTS to a folder. */
  const picture = (name) =>
    process.env.SCREENSHOTS && page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
  return { browser, page, errors, outside, picture };
}
