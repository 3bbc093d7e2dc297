import { join } from "node:path";
import AxeBuilder from "@axe-core/playwright";
import { expect } from "@playwright/test";

const [DESKTOP, PHONE] = [
  { width: 1280, height: 720 },
  { width: 360, height: 720 },
];

/** Words that are broken over two lines, and tables that do not fit. Codes and addresses are no words. */
function whatIsCut() {
  const cut = [...document.querySelectorAll("html, .scrolling")]
    .filter((one) => one.scrollWidth > one.clientWidth + 1)
    .map((one) => one.ariaLabel ?? "the page");
  const [texts, range] = [
    document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT),
    document.createRange(),
  ];
  while (texts.nextNode()) {
    const { currentNode: text } = texts;
    if (
      text.parentElement.closest("code, textarea, option, .unseen, .skip") ||
      !text.parentElement.checkVisibility()
    )
      continue;
    for (const { 0: word, index } of text.data.matchAll(/(?<!\S)\p{L}{2,20}(?=[,.:]?(\s|$))/gu)) {
      range.setStart(text, index);
      range.setEnd(text, index + word.length);
      if (new Set([...range.getClientRects()].map(({ top }) => top)).size > 1) cut.push(word);
    }
  }
  return cut;
}

/**
 * The page as it stands has no serious accessibility violation, dark on a phone and light on a desktop,
 * cuts no word or table at any width, and uses no jargon. With TPDM_SCREENSHOTS set to a folder, both are saved there.
 */
export async function expectUsable(page, state) {
  for (const [colorScheme, viewport] of [
    ["dark", PHONE],
    ["light", DESKTOP],
  ]) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize(viewport);
    const folder = process.env.TPDM_SCREENSHOTS;
    if (folder)
      await page.screenshot({
        path: join(folder, `${state}-${colorScheme}.png`),
        fullPage: true,
        caret: "initial",
      });
    const { violations } = await new AxeBuilder({ page })
      .setLegacyMode()
      .options({ resultTypes: ["violations"] })
      .analyze();
    const serious = violations
      .filter(({ impact }) => impact === "serious" || impact === "critical")
      .flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
    expect(serious, `${state}, ${colorScheme}`).toEqual([]);
    const width = await page.evaluate(() => document.documentElement.scrollWidth);
    expect(width, `the width of ${state}`).toBeLessThanOrEqual(viewport.width);
    expect(await page.evaluate(whatIsCut), `what is cut in ${state}`).toEqual([]);
  }
  for (const width of [320, 500, 700, 900, DESKTOP.width]) {
    await page.setViewportSize({ ...DESKTOP, width });
    expect(await page.evaluate(whatIsCut), `what is cut in ${state}, at ${width}`).toEqual([]);
  }
  // What a failed check found is a technical detail.
  const text = await page.evaluate(() =>
    document.querySelector("[role=alert]") ? "" : document.body.innerText,
  );
  expect(text.match(/.*\b(seal|whitelist|plant|gaussian).*/gi), `the words of ${state}`).toBeNull();
}
