// Drives pages in headless Chromium. EPSC and CHROMIUM name the programs, if they are not the debug
// build and the `chromium` on the path. If SCREENSHOTS names a folder, pictures are left there.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

/** @import { Page } from "playwright-core" */

const here = fileURLToPath(new URL(".", import.meta.url));
const epsc = process.env.EPSC ?? join(process.env.CARGO_TARGET_DIR ?? join(here, "../../target"), "debug/epsc");
const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
const folder = mkdtempSync(join(tmpdir(), "visualizer-"));
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? onPath.find(existsSync),
  args: [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
  ],
});

after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/**
 * A test on the page of one program, which must also raise no error and ask for nothing.
 * @param {string} title
 * @param {string} program
 * @param {number} status
 * @param {(page: Page) => Promise<void>} body
 */
function pageTest(title, program, status, body) {
  test(title, async () => {
    const file = join(folder, `${program}.html`);
    const ran = spawnSync(epsc, ["run", "--visualize", file, program], { cwd: join(here, "programs") });
    assert.equal(ran.status, status, String(ran.error ?? ran.stderr));
    const page = await browser.newPage({ viewport: { width: 1280, height: 720 }, offline: true });
    const url = pathToFileURL(file).href;
    /** @type {string[]} */
    const problems = [];
    page.on("pageerror", (error) => problems.push(error.message));
    page.on("console", (message) => problems.push(message.text()));
    page.on("request", (request) => request.url() === url || problems.push(request.url()));
    await page.goto(url);
    try {
      await body(page);
    } finally {
      if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${program}.png`) });
    }
    assert.deepEqual(problems, []);
    await page.close();
  });
}

/** @type {(page: Page, selector: string) => Promise<string[]>} */
const texts = (page, selector) => page.locator(selector).allTextContents();

/**
 * Steps on until the marked line has this text.
 * @param {Page} page
 * @param {string} text
 */
async function runTo(page, text) {
  const isThere = await page.evaluate((text) => {
    const next = /** @type {HTMLButtonElement} */ (document.getElementById("next"));
    const isThere = () => document.querySelector("#source .now")?.textContent?.includes(text);
    do next.click();
    while (!isThere() && !next.disabled);
    return isThere();
  }, text);
  assert.ok(isThere, `the run never reaches ${text}`);
}

/**
 * Each arrow as `FIELD>VALUE`, from its geometry alone: the field whose dot it starts on, and the
 * first value of the box or variable on whose edge it ends.
 * @param {Page} page
 */
function arrows(page) {
  return page.evaluate(() => {
    const origin = document.getElementById("picture")?.getBoundingClientRect() ?? new DOMRect();
    /** @type {(selector: string, point: DOMPoint) => Element | undefined} */
    const at = (selector, point) =>
      [...document.querySelectorAll(selector)].find((element) => {
        const [area, x, y] = [element.getBoundingClientRect(), point.x + origin.x, point.y + origin.y];
        return x > area.left - 1 && x < area.right + 1 && y > area.top - 1 && y < area.bottom + 1;
      });
    return [...document.querySelectorAll("path")]
      .filter((path) => path.matches(".shaft"))
      .map((shaft) => {
        const field = at(".dot", shaft.getPointAtLength(0))?.parentElement?.previousElementSibling?.lastChild;
        const target = at("#heap .box, #frames .value", shaft.getPointAtLength(shaft.getTotalLength()));
        return `${field?.textContent}>${target?.querySelector(".value, .remark")?.textContent}`;
      });
  });
}

pageTest("buttons, keys, the slider and links step both ways", "list.eps", 0, async (page) => {
  const step = async () => Number((await page.textContent("#count"))?.split(" ")[1]);
  assert.match((await texts(page, "#source .now")).join(), /Node #head$/);
  assert.ok(await page.isDisabled("#back"));
  await page.click("#next");
  await page.keyboard.press("ArrowRight");
  assert.equal(await step(), 3);
  assert.match((await texts(page, "#code .line")).join(), /call push/);
  await page.click("#back");
  await page.keyboard.press("ArrowLeft");
  assert.equal(await step(), 1);
  await page.locator("#slider").fill("9");
  assert.equal(await step(), 9);
  await page.keyboard.press("End");
  assert.equal(await page.textContent("#output"), "sum = 40\nsum = 70\nsum = 90\nsum = 100\n");
  assert.equal(await page.textContent("#status"), "The program ended with status 0.");
  assert.equal(await page.locator('[data-state="unreached"]').count(), 4);
  await page.click("#first");
  assert.equal(await page.textContent("#output"), "");
  await page.goto(`${page.url()}#5`);
  await page.waitForFunction(() => document.getElementById("count")?.textContent?.startsWith("Step 5 "));
});

pageTest("a list is a row of blocks joined by arrows", "list.eps", 0, async (page) => {
  for (let turn = 0; turn < 3; turn++) await runTo(page, "println");
  assert.deepEqual(await arrows(page), ["next>30", "next>20", "next>10", "head>40", "p>20"]);
  assert.deepEqual(await texts(page, ".changed"), ["90"]);
  assert.equal(await page.textContent("#output"), "sum = 40\nsum = 70\n");
  assert.match((await texts(page, "#heap .head")).join(), /^(Node0x[0-9a-f]{8},?){4}$/);
});

pageTest("no arrow of a doubly linked list runs through a box", "links.eps", 0, async (page) => {
  await runTo(page, "println");
  const links = [0, 1, 2, 3, 4].flatMap((key) => [`next>${key + 1}`, `prev>${key}`]);
  assert.deepEqual((await arrows(page)).sort(), [...links, "head>0", "tail>5"].sort());
  const boxesEntered = await page.evaluate(() => {
    const origin = document.getElementById("picture")?.getBoundingClientRect() ?? new DOMRect();
    const boxes = [...document.querySelectorAll(".box")].map((box) => box.getBoundingClientRect());
    const shafts = [...document.querySelectorAll("path")].filter((path) => path.matches(".shaft"));
    return shafts.map((shaft) => {
      const points = Array.from({ length: shaft.getTotalLength() - 2 }, (_, at) => shaft.getPointAtLength(at));
      /** @type {(box: DOMRect, x: number, y: number) => boolean} */
      const holds = (box, x, y) => x > box.left && x < box.right && y > box.top && y < box.bottom;
      return boxes.filter((box) => points.some(({ x, y }) => holds(box, x + origin.x, y + origin.y))).length;
    });
  });
  // Each is only in the box that it starts in.
  assert.deepEqual(new Set(boxesEntered), new Set([1]));
});

pageTest("a tree hangs down, with smaller keys to the left", "tree.eps", 0, async (page) => {
  await runTo(page, "println");
  assert.deepEqual(await arrows(page), ["left>30", "right>70", "left>20", "right>40", "right>80", "root>50"]);
  const nodes = await page.locator("#heap .box").evaluateAll((boxes) =>
    boxes.map((box) => ({
      key: box.querySelector(".value")?.textContent,
      x: box.getBoundingClientRect().x,
      y: box.getBoundingClientRect().y,
    })),
  );
  assert.equal(
    nodes
      .toSorted((a, b) => a.x - b.x)
      .map(({ key }) => key)
      .join(),
    "20,30,40,50,70,80",
  );
  assert.equal(
    nodes
      .toSorted((a, b) => a.y - b.y)
      .map(({ key }) => key)
      .join(),
    "50,30,70,20,40,80",
  );
});

pageTest("an object shows its real class, and where each field comes from", "shapes.eps", 0, async (page) => {
  await runTo(page, "println");
  assert.deepEqual(await texts(page, "#heap .title, #heap .owner, #heap .value"), [
    "Circle",
    "from Shape",
    '"circle"',
    "from Circle",
    "1.5",
  ]);
  assert.deepEqual(await texts(page, '[data-state="globals"] .value'), ["2"]);
  assert.deepEqual(await arrows(page), ['0>"circle"', '1>"dot"']);
  assert.match((await texts(page, "#frames")).join(), /"circle"6\.75"dot"0\.0/);
});

pageTest("dangling pointers and the fault are marked", "dangling.eps", 70, async (page) => {
  await runTo(page, "delete second");
  assert.equal(await page.locator(".wrong").count(), 0);
  await page.click("#last");
  assert.deepEqual(await arrows(page), ["next>deleted at line 14", "head>1", "second>deleted at line 14"]);
  assert.equal(await page.locator(".wrong").count(), 2);
  assert.deepEqual(await texts(page, ".reason"), ["dangling", "dangling"]);
  assert.deepEqual(await texts(page, '[data-state="unreached"] .value'), ["3", "NULL"]);
  assert.match((await page.textContent("#status")) ?? "", /^DanglingPointerException: /);
  assert.match((await page.textContent("#source .failed")) ?? "", /^15 +println/);
});

pageTest("collected objects, arrays and strings are blocks, and garbage is not", "references.epa", 0, async (page) => {
  await runTo(page, "print");
  assert.deepEqual((await texts(page, "#heap .title")).sort(), ["Team", "int[0]", "int[1]", "int[2][]", "rune[2]"]);
  assert.deepEqual(
    (await arrows(page)).filter((arrow) => !arrow.startsWith("team") && !arrow.startsWith("grid")).sort(),
    ["0>7", "1>undefined", 'name>"né"', "scores>7"],
  );
  assert.deepEqual(await texts(page, '[data-aim="null"]'), ["null"]);
});

pageTest("a block is not called lost if only an undrawn element leads to it", "crowd.eps", 0, async (page) => {
  await runTo(page, "println");
  assert.deepEqual(await texts(page, "#frames .owner"), ["… 10 more"]);
  assert.deepEqual(await texts(page, '#heap [data-state="live"] .title'), ["int"]);
});

pageTest("a program's text stays text", "hostile.eps", 70, async (page) => {
  await page.click("#last");
  assert.equal(await page.title(), "hostile.eps");
  assert.equal(await page.locator("img, b, i").count(), 0);
  assert.equal(await page.locator("script").count(), 2);
  assert.equal(await page.textContent("#output"), `</script><img src=x onerror="document.title='broken'">\n\\x1b\\xff`);
  assert.equal(await page.textContent("#status"), "Exception: <i>thrown</i>");
  assert.ok((await page.textContent("#source"))?.includes(`</script> <!-- "quotes" & 'more'`));
  assert.ok((await page.textContent("#frames"))?.includes('"<b>key</b>"'));
});

pageTest("a long run is cut, and the page says so", "endless.eps", 124, async (page) => {
  assert.equal(await page.textContent("#count"), "Step 1 of 2000");
  assert.match((await page.textContent("#status")) ?? "", /cut after 2000 steps/);
});
