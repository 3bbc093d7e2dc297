import { expect, test } from "./support/fixtures.js";
import { expectUsable } from "./support/usable.js";
import { QUICKLY } from "./support/visitor.js";

const BOTH = "The provider and the center";

const SIGNED = "Each was signed with a credential from the center";
const UNALTERED = "The checked contributions are those of the final list, unaltered";
const COMPUTED = "Their distances were computed and shuffled honestly";
const READ = "The center marked each shuffled distance truthfully";
const ADDED = "The sums are what all the contributions add up to";

/** At a threshold of 16 every row matches the page's first profile, and at 0.5 next to none can. */
const CHEATS = [
  { service: "matching", cheat: "fake-contributor", check: SIGNED, party: "The provider" },
  { service: "matching", cheat: "altered-submission", check: UNALTERED, party: "The provider" },
  { service: "matching", cheat: "skipped-rows", check: COMPUTED, party: "The provider" },
  { service: "matching", cheat: "invented-result", check: COMPUTED, party: "The provider" },
  { service: "matching", cheat: "hidden-match", check: READ, party: "The center", threshold: 16 },
  { service: "matching", cheat: "false-match", check: READ, party: "The center", threshold: 0.5 },
  { service: "fitting", cheat: "fake-contributor", check: SIGNED, party: "The provider" },
  { service: "fitting", cheat: "altered-submission", check: UNALTERED, party: "The provider" },
  { service: "fitting", cheat: "dropped-row", check: ADDED, party: BOTH },
  { service: "fitting", cheat: "wrong-sum", check: ADDED, party: BOTH },
];

for (const { service, cheat, check, party, threshold = 7 } of CHEATS) {
  test(`${service}: ${cheat} is caught, and blamed on ${party.toLowerCase()}`, async ({ visitor, page }) => {
    await visitor.goTo("buy");
    await page.getByLabel("What the round sells").selectOption(service);
    await page.getByLabel("How they cheat").selectOption(cheat);
    await visitor.press("Make a rigged round");
    await visitor.press("Continue as a guest");
    if (service === "matching") await visitor.query([], threshold);
    else await visitor.press("Get the statistics");
    if (check === ADDED) {
      await visitor.sees(QUICKLY);
      await visitor.press("Run the full audit");
      await visitor.sees("Not verified");
      // The failure has to outlast a reload.
      await page.reload();
    }

    await expect(visitor.alert).toContainText("Not verified");
    await expect(visitor.alert.getByRole("definition")).toHaveText([party, /\w/, check]);
    await expect(page.getByRole("listitem").filter({ hasText: "Failed:" })).toHaveText([`Failed: ${check}`]);
    await expect(visitor.region(/Averages|among/), "no result is shown").toHaveCount(0);
    if (cheat === "hidden-match") await expectUsable(page, "caught");
  });
}
