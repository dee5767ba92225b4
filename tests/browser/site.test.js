// The bundled report and a live preview, in headless Chromium.
// REDD names the binary, and CHROMIUM the browser.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { appendFileSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import axe from "axe-core";
import { chromium } from "playwright-core";

const repository = fileURLToPath(new URL("../..", import.meta.url));
const redd = process.env.REDD ?? join(repository, "target/release/redd");
const scratch = mkdtempSync(join(tmpdir(), "redd-"));
const site = join(scratch, "some where/deep");
execFileSync(redd, ["build", "--quiet", repository, "--out", site]);
const pages = readdirSync(site).filter((name) => name.endsWith(".html") && name !== "print.html");
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });

after(async () => {
  await browser.close();
  rmSync(scratch, { recursive: true });
});

const address = (name) => pathToFileURL(join(site, name)).href;

/** Runs `use` on a page, and fails on any error in it or any request beyond `within`. */
async function visit(url, options, use, within = pathToFileURL(site).href) {
  const page = await browser.newPage(options);
  const faults = [];
  page.setDefaultTimeout(15000);
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (request) => request.url().startsWith(within) || request.url().startsWith("data:") || faults.push(request.url()));
  try {
    await page.goto(url);
    await use(page);
    assert.deepEqual(faults, []);
  } finally {
    await page.close();
  }
}

async function violations(page) {
  await page.evaluate(axe.source);
  const options = { runOnly: ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"], resultTypes: ["violations"], preload: false };
  const { violations } = await page.evaluate((options) => axe.run(options), options);
  return violations.map(({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 200)} ${nodes[0].failureSummary}`);
}

/** The labels in visible figures that are cut off or on top of another, and the figures that scroll. */
const crowded = (page) => page.evaluate(() => [...document.querySelectorAll(".chart")].filter((chart) => chart.checkVisibility()).flatMap((chart) => {
  const [frame, holder] = [chart.getBoundingClientRect(), chart.parentElement];
  const labels = [...chart.querySelectorAll("text")].map((text) => ({ words: text.textContent, box: text.getBoundingClientRect() }));
  const isOutside = ({ box }) => box.left < frame.left - 1 || box.right > frame.right + 1 || box.top < frame.top - 1 || box.bottom > frame.bottom + 1;
  // A label's box is a little taller than its letters.
  const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 2 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3;
  const faults = [
    ...labels.filter(isOutside).map(({ words }) => `${words} is cut off`),
    ...labels.flatMap((a, at) => labels.slice(0, at).filter((b) => meet(a.box, b.box)).map((b) => `${a.words} covers ${b.words}`)),
    ...(holder.scrollWidth > holder.clientWidth ? ["it scrolls"] : []),
  ];
  return faults.map((fault) => `${chart.closest("figure").id}: ${fault}`);
}));

for (const width of [360, 1280]) {
  test(`at ${width} px each figure shows once, whole and with its labels clear`, () =>
    visit(address("print.html"), { viewport: { width, height: 700 } }, async (page) => {
      assert.deepEqual(await crowded(page), []);
      assert.equal(await page.locator(".chart:visible").count(), await page.locator("figure.drawing").count());
    }));

  test(`at ${width} px long names and many groups leave the labels clear`, () => {
    const out = join(scratch, `crowded-${width}`);
    execFileSync(redd, ["build", "--quiet", fileURLToPath(new URL("crowded", import.meta.url)), "--out", out]);
    const url = pathToFileURL(out).href;
    return visit(`${url}/index.html`, { viewport: { width, height: 700 } }, async (page) => assert.deepEqual(await crowded(page), []), url);
  });
}

test("no table scrolls on a wide screen", () =>
  visit(address("print.html"), {}, async (page) => {
    await page.evaluate(() => document.fonts.ready);
    const scrolling = await page.evaluate(() => [...document.querySelectorAll(".scroll")].filter((part) => part.scrollWidth > part.clientWidth).map((part) => part.closest("[id]").id));
    assert.deepEqual(scrolling, []);
  }));

test("a tap on a mark shows its value", () =>
  visit(address("index.html"), { viewport: { width: 360, height: 700 }, hasTouch: true }, async (page) => {
    await page.locator(".chart.narrow .points g:has(> title)").first().tap();
    assert.match(await page.innerText("#popover"), /^PATH, Trucks were harmful, now less so: 87%$/);
  }));

for (const name of pages) {
  test(`${name} is accessible in both themes and fits 360 px`, async () => {
    await visit(address(name), { colorScheme: "light" }, async (page) => assert.deepEqual(await violations(page), []));
    await visit(address(name), { colorScheme: "dark", viewport: { width: 360, height: 700 } }, async (page) => {
      await page.evaluate(() => document.fonts.ready);
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
      assert.deepEqual(await violations(page), []);
    });
  });
}

test("search finds Greek letters, table cells and words whatever their accents", () =>
  visit(address("index.html"), {}, async (page) => {
    for (const [query, marked] of [["λ", "λ"], ["Klickitat", "Klickitat"], ["déschutes", "Deschutes"], ["lambda", "λ"]]) {
      await page.fill("#search", query);
      await page.locator("#search-results mark", { hasText: marked }).first().waitFor();
    }
    await page.fill("#search", "qqqq");
    await page.getByText("No matches").waitFor();
    await page.fill("#search", "Klickitat");
    await page.click("#search-results a");
    await page.waitForURL(/delta\.html#tbl-thirteen/);
  }));

test("a number leads to its expression, line and files, by pointer or keyboard", () =>
  visit(address("index.html"), {}, async (page) => {
    await page.locator(".value[data-from=dam_risk]").first().click();
    const text = await page.innerText("#popover");
    for (const part of [/0\.\d{6}/, /dam_risk/, /chapters\/index\.md:\d+/, /data\/cri\/dam-counts\.csv/, /SHA-256 [0-9a-f]{64}/]) assert.match(text, part);
    assert.deepEqual(await violations(page), []);
    await page.keyboard.press("Escape");
    assert.equal(await page.locator("#popover").count(), 0);
    await page.goto(address("delta.html"));
    await page.focus("#tbl-printed_deltas td[tabindex]");
    for (const key of ["ArrowDown", "Enter"]) await page.keyboard.press(key);
    assert.match(await page.innerText("#popover"), /92\.14[^]*delta-models\.csv/);
  }));

test("references have previews and long tables sort", () =>
  visit(address("delta.html"), {}, async (page) => {
    await page.hover("a.preview[href^='references']");
    assert.match(await page.innerText("#popover"), /Retrospective patterns/);
    await page.locator("#tbl-printed_deltas th button", { hasText: "SSQ" }).click();
    assert.match(await page.innerText("#tbl-printed_deltas tbody tr"), /^2\s/);
  }));

test("the theme switches, figures too, and is remembered", () =>
  visit(address("index.html"), { colorScheme: "light" }, async (page) => {
    const colours = () => page.evaluate(() => [getComputedStyle(document.body).backgroundColor, getComputedStyle(document.querySelector(".chart")).color]);
    const light = await colours();
    await page.click("button.theme");
    const dark = await colours();
    assert.ok(dark.every((colour, at) => colour !== light[at]));
    await page.reload();
    assert.deepEqual(await colours(), dark);
  }));

test("everything reads without JavaScript", () =>
  visit(address("decision.html"), { javaScriptEnabled: false, viewport: { width: 360, height: 700 } }, async (page) => {
    for (const part of ["#sidebar .contents", "#fig-sorted .chart.narrow", "#tbl-cases table", "math"]) assert.ok(await page.locator(part).first().isVisible(), part);
  }));

test("nothing is cut off in print", () =>
  visit(address("print.html"), { viewport: { width: 680, height: 900 } }, async (page) => {
    await page.emulateMedia({ media: "print" });
    const wide = await page.evaluate(() => [...document.querySelectorAll("table, .chart, math, img")].filter((part) => part.getBoundingClientRect().right > 681).map((part) => part.closest("[id]").id));
    assert.deepEqual(wide, []);
  }));

test("a single file searches and explains with nothing beside it", () => {
  const file = join(scratch, "alone.html");
  execFileSync(redd, ["build", "--quiet", repository, "--single-file", "--out", file]);
  const url = pathToFileURL(file).href;
  return visit(url, {}, async (page) => {
    const ids = await page.evaluate(() => [...document.querySelectorAll("[id]")].map((part) => part.id));
    assert.equal(new Set(ids).size, ids.length);
    await page.locator(".value").first().click();
    assert.match(await page.innerText("#popover"), /SHA-256/);
    await page.fill("#search", "Klickitat");
    assert.equal(await page.getAttribute("#search-results a", "href"), "#tbl-thirteen");
    const [download] = await Promise.all([page.waitForEvent("download"), page.click("#tbl-thirteen a[download]")]);
    assert.match(readFileSync(await download.path(), "utf8"), /Klickitat/);
  }, url);
});

test("a figure can be saved as a PNG", async () => {
  await visit(address("index.html"), {}, async (page) => {
    const [download] = await Promise.all([page.waitForEvent("download"), page.getByRole("link", { name: "PNG" }).first().click()]);
    const png = readFileSync(await download.path());
    assert.equal(png.toString("latin1", 1, 4), "PNG");
    assert.equal(png.readUInt32BE(16), 3 * 680);
  });
});

test("the preview reloads on a save, and shows a mistake until it is mended", async () => {
  const folder = join(scratch, "live");
  execFileSync(redd, ["init", "--quiet", folder]);
  const server = spawn(redd, ["serve", folder, "--port", "0"]);
  try {
    const url = await new Promise((found) => [server.stdout, server.stderr].forEach((stream) => stream.on("data", (text) => /http:\/\/[\w.]+:\d+/.test(text) && found(RegExp.lastMatch))));
    await visit(url, {}, async (page) => {
      const chapter = join(folder, "chapters/1-counts.md");
      await page.goto(`${url}/print.html`);
      const original = readFileSync(chapter, "utf8");
      appendFileSync(chapter, "\nThe sum is `{= 40 + nonesuch}`.\n");
      await page.getByText("nonesuch").first().waitFor();
      writeFileSync(chapter, `${original}\nThe sum is \`{= 40 + 2}\`.\n`);
      await page.getByText("The sum is 42").waitFor();
      assert.equal(await page.getByText("nonesuch").count(), 0);
    }, url);
  } finally {
    server.kill();
  }
});

for (const kind of ["site", "single file"]) {
  test(`in a ${kind}, a case changes values, cells, figures and claims, and can be undone`, () => {
    const folder = join(scratch, `cases-${kind.length}`);
    execFileSync(redd, ["init", "--quiet", folder]);
    appendFileSync(join(folder, "chapters/2-outlook.md"), [
      "\nThe threshold is `{= 2 * given.threshold}` legs, and [that is few]`{claim given.threshold < 30}`.\n",
      "```{alternatives}\ncases:\n  High <b>: {set: {given.threshold: 60}}",
      "  Short: {omit: {data: data/counts.csv, where: year > 2020}}\nvalues: {Risk: 'risk.South.p[50]'}\n```\n",
    ].join("\n"));
    const out = join(folder, kind === "site" ? "site" : "one.html");
    execFileSync(redd, ["build", "--quiet", folder, "--out", out, ...(kind === "site" ? [] : ["--single-file"])]);
    const url = pathToFileURL(kind === "site" ? join(out, "outlook.html") : out).href;
    return visit(url, {}, async (page) => {
      const legs = page.locator("[data-expression='2 * given.threshold']");
      const state = () => Promise.all(["#tbl-risk table", "#fig-risk .chart"].map((part) => page.locator(part).first().innerHTML()));
      const own = await state();
      assert.equal(await page.evaluate(() => "reddCase1" in window), kind !== "site");
      await legs.click();
      assert.match(await page.locator("#popover").innerText(), /40 – 120\s+High <b>: 120/);
      await page.locator("[data-expression='given.threshold < 30']").click();
      await page.locator("#popover", { hasText: "High <b>: FAILS" }).waitFor();
      await page.getByLabel("Case", { exact: true }).focus();
      await page.keyboard.press("ArrowDown");
      await page.locator("#case-banner strong", { hasText: "High <b>" }).waitFor();
      assert.equal(await legs.innerText(), "120");
      assert.equal(await page.locator(".claim.false").innerText(), "that is few");
      (await state()).forEach((html, at) => assert.notEqual(html, own[at]));
      assert.deepEqual(await violations(page), []);
      await page.reload();
      await page.locator(".claim.false").waitFor();
      await page.getByRole("button", { name: "Back to the report" }).click();
      await page.locator(".claim.false").waitFor({ state: "detached" });
      assert.deepEqual([await legs.innerText(), await state(), page.url()], ["40", own, url]);
      if (kind !== "site") return;
      await page.getByLabel("Case", { exact: true }).selectOption("Short");
      await page.locator("#case-banner strong").waitFor();
      await page.locator("a[rel=prev]").click();
      await page.locator("[data-expression='colonies.North.to']", { hasText: "2020" }).waitFor();
    }, pathToFileURL(folder).href);
  });
}
