import { join } from "node:path";
import AxeBuilder from "@axe-core/playwright";
import { expect } from "@playwright/test";

const [DESKTOP, PHONE] = [
  { width: 1280, height: 720 },
  { width: 360, height: 720 },
];

/**
 * The page as it stands has no serious accessibility violation, dark on a phone and light on a desktop,
 * and needs no sideways scrolling. With TPDM_SCREENSHOTS set to a folder, both are saved there.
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
  }
}
